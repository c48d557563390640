"""The kernels that run the chapters have encrypted sockets and show no progress bars."""

import os
from functools import partial

import zmq
from jupyter_cache.executors.utils import single_nb_execution
from myst_nb.core.execute import direct
from sphinx.application import Sphinx
from traitlets.config import Config

# A bar goes to stderr, which fails the build, and whether one appears depends on how busy the machine is.
ENVIRONMENT = {"TQDM_DISABLE": "1"}
# glibc would hand every large block back to the system, and z3 and matplotlib ask for such blocks all the time.
ENVIRONMENT |= dict.fromkeys(["MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_"], str(2**30))
# ipykernel warns about plain TCP. CurveZMQ, unlike the IPC transport, is also there on Windows.
CONFIG = Config(KernelManager={"transport_encryption": "auto" if zmq.has("curve") else "disabled"})
# A kernel that has finished has nothing to save, and would take a second to tidy up.
CONFIG.NotebookClient.shutdown_kernel = "immediate"
# A kernel may send a printed line in pieces. MyST-NB's own merging of them would put a line break after each.
execute = partial(single_nb_execution, config=CONFIG, coalesce_streams=True)


def setup(app: Sphinx) -> None:
    """Configure every kernel that the build starts."""
    os.environ.update(ENVIRONMENT)
    # MyST-NB has no setting that reaches the kernel manager.
    direct.single_nb_execution = execute
