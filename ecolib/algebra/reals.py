"""The bridge to z3, which decides statements about polynomials over the real numbers."""

import operator
from collections.abc import Iterable
from functools import reduce
from typing import Any

import sympy as sp
import z3

from ..errors import EcolibError

COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
ASSUMPTIONS = {"positive": ">", "nonnegative": ">=", "negative": "<", "nonpositive": "<=", "nonzero": "!="}


class _Translation:
    """Statements in z3's terms. A statement is about the points where its denominators and roots are defined."""

    def __init__(self) -> None:
        # A context of its own keeps an answer independent of what was asked before.
        self.context = z3.Context()
        self.variables: dict[sp.Expr, Any] = {}
        self.domain: list[Any] = []

    def statement(self, claim: Any) -> Any:
        if claim in (sp.true, sp.false):
            return z3.BoolVal(bool(claim), self.context)
        if isinstance(claim, sp.Rel):
            return COMPARISONS[claim.rel_op](self.sign(claim.lhs - claim.rhs, claim.rel_op in ("==", "!=")), 0)
        if isinstance(claim, sp.And | sp.Or):
            return (z3.And if isinstance(claim, sp.And) else z3.Or)(*map(self.statement, claim.args))
        if isinstance(claim, sp.Not):
            return z3.Not(self.statement(claim.args[0]))
        if isinstance(claim, sp.Implies | sp.Equivalent | sp.Xor):
            return self.statement(claim.to_nnf(simplify=False))
        raise EcolibError(f"{claim} is not a statement; write a comparison such as x > 0 or Eq(x, y)")

    def sign(self, expression: sp.Expr, zero_test: bool) -> Any:
        """A polynomial with the expression's sign, or only with its zeros."""
        for power in sorted(expression.atoms(sp.Pow), key=sp.default_sort_key):
            if power.exp.is_negative:
                self.domain.append(self.term(sp.numer(sp.together(power.base))) != 0)
        top, bottom = sp.fraction(sp.together(expression))
        if zero_test:
            return self.term(top)
        odd = [base for base, power in bottom.as_powers_dict().items() if not power.is_even]
        roots = any(not power.is_Integer for power in bottom.as_powers_dict().values())
        return reduce(operator.mul, map(self.term, [bottom] if roots else odd), self.term(top))

    def term(self, e: sp.Expr) -> Any:
        if e.is_Rational:
            return z3.RealVal(str(e), self.context)
        if e.is_Add or e.is_Mul:
            return reduce(operator.add if e.is_Add else operator.mul, map(self.term, e.args))
        if e.is_Symbol:
            return self.variables[e] if e in self.variables else self.declare(e)
        if e.is_Pow and e.exp.is_Rational:
            base = self.term(e.base) if e.exp.is_Integer else self.root(e.base, e.exp.q)
            power = reduce(operator.mul, [base] * abs(e.exp.p))
            return power if e.exp > 0 else 1 / power
        if isinstance(e, sp.Abs):
            return self.root(e.args[0] ** 2, 2)
        if isinstance(e, sp.Min | sp.Max):
            first = operator.le if isinstance(e, sp.Min) else operator.ge
            return reduce(lambda a, b: z3.If(first(a, b), a, b), map(self.term, e.args))
        raise EcolibError(f"z3 decides algebraic statements, and {e} is not algebraic; put a symbol in its place")

    def declare(self, symbol: sp.Expr) -> Any:
        variable = self.variables[symbol] = z3.Real(f"v{len(self.variables)}", self.context)
        if symbol.is_Symbol:
            if symbol.is_integer:
                raise EcolibError(f"{symbol} is an integer symbol, and z3 is asked about the reals; substitute a value")
            facts = symbol.assumptions0
            self.domain += [COMPARISONS[op](variable, 0) for name, op in ASSUMPTIONS.items() if facts.get(name)]
        return variable

    def root(self, base: sp.Expr, degree: int) -> Any:
        key = sp.Tuple(base, degree)
        if key not in self.variables:
            root = self.declare(key)
            top, bottom = map(self.term, sp.fraction(sp.together(base)))
            self.domain += [root >= 0, reduce(operator.mul, [root] * degree) * bottom == top]
        return self.variables[key]


def _value(number: Any) -> sp.Expr:
    if z3.is_rational_value(number):
        return sp.Rational(number.numerator_as_long(), number.denominator_as_long())
    polynomial = sp.Poly([_value(c) for c in reversed(number.poly())], sp.Symbol("x"))
    near = _value(number.approx(40))
    return min(polynomial.real_roots(), key=lambda root: abs(root.evalf(50) - near))


def witness(statements: Iterable[Any], defined: Iterable[Any] = (), effort: int = 1) -> dict[sp.Symbol, Any] | None:
    """Exact values that make all the statements true, or None where z3 proves that there are none.

    Only points at which the statements in ``defined`` have a meaning count. Raises if z3 cannot decide.
    """
    statements, translation = list(statements), _Translation()
    goals = [translation.statement(statement) for statement in statements]
    for statement in defined:
        translation.statement(statement)
    # The order of the variables decides between milliseconds and hours, so several are tried. The limit counts
    # z3's own steps, which keeps the outcome the same on a slow machine; the clock is only a backstop.
    for steps in (200_000, 5_000_000 * effort):
        for seed in range(6):
            search = z3.With(
                "qfnra-nlsat", shuffle_vars=seed > 0, reorder=seed == 0, seed=seed, ctx=translation.context
            )
            solver = search.solver()
            solver.set(rlimit=steps, timeout=(2_000 if steps == 200_000 else 10_000) * effort)
            solver.add(*goals, *translation.domain)
            answer = solver.check()
            if answer == z3.unsat:
                return None
            if answer == z3.sat:
                found = solver.model()
                symbols = sorted((s for s in translation.variables if s.is_Symbol), key=str)
                return {s: _value(found.eval(translation.variables[s], model_completion=True)) for s in symbols}
    raise EcolibError(
        f"z3 could not decide {str(statements)[:300]}; use fewer symbols, or simplify with the equilibrium equations"
    )
