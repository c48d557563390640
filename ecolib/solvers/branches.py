"""The parts of a bifurcation diagram: branches of equilibria, and the special points on them."""

from dataclasses import dataclass, field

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

    @property
    def words(self) -> str:
        """The kind, as a table shows it."""
        return f"{self.kind} ({self.criticality})" if self.criticality else self.kind

    def __repr__(self) -> str:
        return f"{self.criticality or ''} {self.kind} at {markup.number(self.value, 8)}".strip()


@dataclass(frozen=True, repr=False)
class CyclePoint(SpecialPoint):
    """A bifurcation of cycles. Its ``state`` is the point of the orbit at which the first species peaks.

    Attributes
    ----------
    kind : str
        ``"cycle fold"``, ``"period doubling"`` or ``"homoclinic"``; ``"torus"``, where a complex pair of multipliers
        crosses the unit circle; or ``"cycle branch point"``, where other cycles cross, as when a species can invade.
    period : float
    ranges : dict
        Each state's least and greatest value on the orbit, with its saddles.
    approximate : bool
        True for a homoclinic end, which is the last orbit followed, of a long but finite period; and for any other
        point that could only be placed between two steps.
    saddles : tuple of dict
        The equilibria at which that orbit lingers. With more than one, the loop is heteroclinic.
    """

    period: float = 0.0
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    approximate: bool = False
    saddles: tuple[dict[str, float], ...] = ()

    @property
    def words(self) -> str:
        """The kind, as a table shows it."""
        kind = "heteroclinic" if len(self.saddles) > 1 else self.kind
        return f"{kind} (approximate)" if self.approximate else kind

    def __repr__(self) -> str:
        return f"{self.words} at {markup.number(self.value, 8)}"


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
