"""A model's equations over generated names, shared by all its parameter values."""

from functools import cached_property, lru_cache
from itertools import product

import sympy as sp

from ..errors import EcolibError
from ..model import Model, delay, require_model
from .corners import CORNERS, in_pieces
from .expressions import FUNCTIONS, per_capita, simple_zeros, slopes, without_overflow

Determined = tuple[tuple[sp.Symbol, sp.Expr], ...]
# For each state, whether it is present, that is, not zero.
Face = tuple[bool, ...]


class System:
    """The equations in a form for generating code, in which no name of the user's appears.

    States are x0, x1, ..., parameters p0, p1, ..., and delayed states z0, z1, ...

    Attributes
    ----------
    rates, steady
        The rates as given, and with each delayed state at its present value.
    per_head, growth
        For each state, whether it is a factor of its own rate; and the rate, divided by the state if it is.
    lagged, lags
        For each delayed state, which state it is, and the delay.
    probe
        A point w0, w1, ... beside x, which chooses the side of each corner.
    determined, free
        A formula for each state that a conserved total fixes, and the indices of the others.
    original
        The model's own symbol for each generated one.
    """

    def __init__(
        self,
        states: tuple[sp.Symbol, ...],
        rates: sp.Matrix,
        parameters: tuple[sp.Symbol, ...],
        determined: Determined = (),
    ) -> None:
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
        divided = [per_capita(rate, x) for rate, x in zip(self.rates, self.x, strict=True)]
        self.per_head = [quotient is not None for quotient in divided]
        self.growth = [rate if part is None else part for rate, part in zip(self.rates, divided, strict=True)]
        self.probe = sp.symbols(f"w:{self.size}", real=True)
        self.has_corners = rates.has(*CORNERS)
        self.periodic = rates.has(sp.sin, sp.cos, sp.tan)
        self.determined = {rename[state]: formula.xreplace(rename) for state, formula in determined}
        self.free = [i for i, x in enumerate(self.x) if x not in self.determined]

    def in_pieces(self, e: sp.Expr) -> sp.Expr:
        """An expression in the states, in smooth pieces that the probe chooses from, and safe from overflow."""
        probe = dict(zip(self.x, self.probe, strict=True))
        probe |= {z: probe[x] for z, x in self.now.items()}
        return without_overflow(in_pieces(e, probe), probe)

    @cached_property
    def balances(self) -> list[sp.Expr]:
        """For each state, what is zero at an equilibrium: its rate, or its distance from a conserved level."""
        pairs = zip(self.x, self.steady, strict=True)
        return [x - self.determined[x] if x in self.determined else rate for x, rate in pairs]

    @cached_property
    def factored(self) -> list[bool]:
        """For each state, whether being zero is enough to balance it."""
        return [per_capita(balance, x) is not None for balance, x in zip(self.balances, self.x, strict=True)]

    @cached_property
    def fed(self) -> list[bool]:
        """For each state, whether it has an inflow even when all are absent, as long as the parameters are positive."""
        signs = {p: sp.Dummy(positive=True) for p in self.p} | {x: sp.Dummy(nonnegative=True) for x in self.x}
        inflows = [balance.xreplace(signs | {x: sp.S.Zero}) for balance, x in zip(self.balances, self.x, strict=True)]
        return [bool(inflow.is_positive) for inflow in inflows]

    @cached_property
    def equations(self) -> list[sp.Expr]:
        """The balances as Newton's method solves them: per head where possible, and in smooth pieces."""
        equations = []
        for equation, x in zip(self.balances, self.x, strict=True):
            while equation != 0 and (divided := per_capita(equation, x)) is not None:
                equation = divided
            equations.append(self.in_pieces(simple_zeros(equation)))
        return equations

    @cached_property
    def dynamics(self) -> list[sp.Expr]:
        """The rates of the free states, on the conserved levels and in smooth pieces."""
        return [self.in_pieces(self.rates[i]).xreplace(self.determined) for i in self.free]

    @cached_property
    def blocks(self) -> list[sp.Expr]:
        """Their derivatives by the free states and then by the delayed ones, at an equilibrium, row by row."""
        variables = [*(self.x[i] for i in self.free), *self.z]
        return [entry.xreplace(self.now) for entry in slopes(self.dynamics, variables)]

    @cached_property
    def denominators(self) -> list[sp.Expr]:
        """Everything that a rate divides by."""
        powers = set().union(*(rate.atoms(sp.Pow) for rate in self.steady))
        return sorted({p.base for p in powers if p.exp.is_negative}, key=str)


_system = lru_cache(maxsize=128)(System)


def system_of(model: Model, determined: Determined = ()) -> System:
    """The model's system, built once for all parameter values."""
    require_model(model)
    return _system(model.states, model.rates, tuple(model.values), determined)


def faces(size: int) -> list[Face]:
    """Every choice of the states that are present, the emptiest first."""
    return sorted(product((True, False), repeat=size), key=sum)
