"""A model's equations over generated names, shared by all its parameter values."""

from functools import cached_property, lru_cache

import sympy as sp

from ..errors import EcolibError
from ..model import Model, delay, require_model
from .corners import CORNERS
from .expressions import FUNCTIONS, per_capita, slopes


class System:
    """The equations in a form for generating code, in which no name of the user's appears.

    States are x0, x1, ..., parameters p0, p1, ..., and delayed states z0, z1, ...

    Attributes
    ----------
    rates, steady
        The rates as given, and with each delayed state at its present value.
    growth
        Each rate per head, or None where the state is not a factor of its own rate.
    lagged, lags
        For each delayed state, which state it is, and the delay.
    original
        The model's own symbol for each generated one.
    """

    def __init__(self, states: tuple[sp.Symbol, ...], rates: sp.Matrix, parameters: tuple[sp.Symbol, ...]) -> None:
        for call in rates.atoms(sp.Function, sp.Derivative, sp.Integral, sp.Sum):
            if not isinstance(call, (delay, *FUNCTIONS, *CORNERS)):
                allowed = ", ".join(f.__name__ for f in (*FUNCTIONS, *CORNERS))
                raise EcolibError(f"{call.func} cannot be used in a rate; use arithmetic, powers, {allowed}")
        terms = sorted(rates.atoms(delay), key=str)
        self.size = len(states)
        self.x = sp.symbols(f"x:{self.size}", real=True)
        self.p = sp.symbols(f"p:{len(parameters)}", real=True)
        self.z = sp.symbols(f"z:{len(terms)}", real=True)
        rename = dict(zip([*states, *parameters, *terms], [*self.x, *self.p, *self.z], strict=True))
        self.original = {new: old for old, new in rename.items()}
        self.rates = [rate.xreplace(rename) for rate in rates]
        self.lagged = [states.index(term.args[0]) for term in terms]
        self.lags = [term.args[1].xreplace(rename) for term in terms]
        self.now = {z: self.x[i] for z, i in zip(self.z, self.lagged, strict=True)}
        self.steady = [rate.xreplace(self.now) for rate in self.rates]
        self.growth = [per_capita(rate, x) for rate, x in zip(self.rates, self.x, strict=True)]

    @cached_property
    def blocks(self) -> list[sp.Expr]:
        """Each rate's derivatives by the present states and then the delayed ones, at an equilibrium."""
        return [entry.xreplace(self.now) for entry in slopes(self.rates, [*self.x, *self.z])]

    @lru_cache(maxsize=64)  # noqa: B019 (systems are themselves cached)
    def stays_positive(self, signs: tuple[int, ...]) -> tuple[bool, ...]:
        """For each state, whether it provably cannot turn negative while the parameters have these signs."""
        signed = {p: sign * sp.Dummy(positive=True) for p, sign in zip(self.p, signs, strict=True)}
        positive = {v: sp.Dummy(positive=True) for v in (*self.x, *self.z)}
        inflow = [rate.xreplace({**signed, x: sp.S.Zero}) for rate, x in zip(self.rates, self.x, strict=True)]
        # An inflow is only known to be positive if the states that feed it stay positive too.
        fed = all(flow.xreplace(positive).is_nonnegative for flow in inflow)
        return tuple(fed or flow == 0 for flow in inflow)

    @cached_property
    def denominators(self) -> list[sp.Expr]:
        """Everything that a rate divides by."""
        powers = set().union(*(rate.atoms(sp.Pow) for rate in self.steady))
        return sorted({p.base for p in powers if p.exp.is_negative}, key=str)

    @cached_property
    def ratio_dependent(self) -> bool:
        """Whether a denominator vanishes when all states do."""
        origin = dict.fromkeys(self.x, sp.S.Zero)
        return any(bottom.xreplace(origin) in (0, sp.nan) for bottom in self.denominators)


_system = lru_cache(maxsize=128)(System)


def system_of(model: Model) -> System:
    """The model's system, built once for all parameter values."""
    require_model(model)
    return _system(model.states, model.rates, tuple(model.values))
