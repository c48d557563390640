"""The parts of a bifurcation diagram: branches of equilibria, and the special points on them."""

from dataclasses import dataclass

from .. import markup
from ..model import Name, known
from ..numerics.arrays import Array


@dataclass(frozen=True)
class SpecialPoint:
    """A bifurcation.

    Attributes
    ----------
    kind : str
        ``"hopf"``, ``"fold"`` or ``"branch point"``; or ``"corner"``, where an equilibrium meets a corner or a jump of
        the rates, and changes its stability or ends without turning back.
    value : float
        The parameter's value.
    state : dict
        The equilibrium there.
    frequency : float or None
        At a Hopf point, the imaginary part of the roots that cross.
    criticality : str or None
        At a Hopf point of an ODE, ``"supercritical"``, ``"subcritical"`` or ``"degenerate"``.
    """

    kind: str
    value: float
    state: dict[str, float]
    frequency: float | None = None
    criticality: str | None = None

    def __repr__(self) -> str:
        return f"{self.criticality or ''} {self.kind} at {markup.number(self.value, 8)}".strip()


@dataclass(frozen=True, repr=False, eq=False)
class Branch:
    """A curve of equilibria. ``branch["N"]`` is one state along it.

    Attributes
    ----------
    values : ndarray
        The parameter at each step.
    states : dict of ndarray
        Each state at each step.
    leading : ndarray
        The rightmost eigenvalue at each step.
    """

    values: Array
    states: dict[str, Array]
    leading: Array

    def __getitem__(self, state: Name) -> Array:
        return self.states[known(state, self.states, "state")]

    @property
    def stable(self) -> Array:
        """Whether the equilibrium is stable at each step."""
        return self.leading.real < 0

    def __repr__(self) -> str:
        present = ", ".join(name for name, x in self.states.items() if x.any()) or "nothing"
        return f"branch with {present} from {self.values.min():.5g} to {self.values.max():.5g}"
