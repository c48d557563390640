"""Serve the built site to this computer alone: ``python scripts/serve.py [PORT]``."""

import sys
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

SITE = Path(__file__).parents[1] / "_build" / "html"
LOOPBACK = "127.0.0.1"


class Files(SimpleHTTPRequestHandler):
    """A browser insists on these types, which some systems do not know."""

    extensions_map = {".js": "text/javascript", ".mjs": "text/javascript", ".wasm": "application/wasm"}  # noqa: RUF012

    def log_message(self, format: str, *args: object) -> None:
        """Say nothing of each request."""


def main(port: str = "8000") -> None:
    """Serve until interrupted. Port 0 takes any free one."""
    if not (SITE / "index.html").exists():
        raise SystemExit("there is no site to serve; run make book first")
    try:
        server = ThreadingHTTPServer((LOOPBACK, int(port)), partial(Files, directory=SITE))
    except (OSError, ValueError, OverflowError) as error:
        raise SystemExit(f"cannot serve on port {port} ({error}); choose another: make serve PORT=8001") from None
    with server, suppress(KeyboardInterrupt):
        print(f"Open http://{LOOPBACK}:{server.server_port}/ in a browser. Ctrl-C stops the server.", flush=True)
        server.serve_forever()


if __name__ == "__main__":
    main(*sys.argv[1:2])
