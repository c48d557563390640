"""The equilibria and the Jacobian in symbols, where they can be had and are short enough to read."""

from functools import lru_cache, partial
from html import escape

import sympy as sp

from ecolib import markup
from ecolib.algebra.closed_form import NoFormula, closed_form
from ecolib.algebra.conserved import conserved_totals
from ecolib.algebra.deadline import clock, within
from ecolib.algebra.expressions import per_capita
from ecolib.algebra.system import Face, faces, system_of
from ecolib.model import Model, delay
from ecolib.views.description import MOST_STATES
from ecolib.views.summary import jacobian_table, starting_negative

from .analysis import model_of

Formulas = dict[sp.Symbol, sp.Expr]
# The most operations in a formula that is shown.
LONGEST = 50
# A solution is tried at the model's values, each moved by another power of these, and must leave less than this over.
TRIALS, RESIDUAL = (sp.Rational(11, 10), sp.Rational(3, 4)), 1e-15
SECONDS_FOR_A_FACE, SECONDS_FOR_ALL = 1.5, 4.0


def readable(value: sp.Expr, model: Model) -> sp.Expr:
    """The formula in factors, each turned so that it is positive at the model's values: d/(1 - d), not -d/(d - 1)."""
    factors = []
    for factor in sp.Mul.make_args(sp.factor(value)):
        base, power = factor.as_base_exp()
        is_negative = base.is_Add and power.is_Integer and base.xreplace(model.values).is_negative
        factors += [(-1) ** power, (-base) ** power] if is_negative else [factor]
    return sp.Mul(*factors)


def _equations(model: Model, face: Face) -> list[sp.Expr] | None:
    """What is zero at an equilibrium with just these states, or None if the rates are undefined there."""
    absent = {state: sp.S.Zero for state, present in zip(model.states, face, strict=True) if not present}
    equations = []
    for state, rate in zip(model.states, model.rates.replace(delay, lambda present, _: present), strict=True):
        if rate.xreplace(absent).has(sp.nan, sp.zoo):
            return None
        growth = None if state in absent else per_capita(rate, state)
        equations.append((rate if growth is None else growth).xreplace(absent))
    return equations


def _could_be_there(model: Model, face: Face, point: Formulas) -> bool:
    """Whether no state that should be present is plainly zero or negative, for parameters of their present signs."""
    signs = {symbol: sp.Dummy(positive=True) for symbol, value in model.values.items() if value > 0}
    present = [(s, point[s].xreplace(signs)) for s, is_there in zip(model.states, face, strict=True) if is_there]
    return not any(v == 0 or (v.is_nonpositive and s.name not in starting_negative(model)) for s, v in present)


@lru_cache(maxsize=64)
def _only_solution(model: Model, face: Face) -> list[Formulas] | None:
    """The face's one equilibrium, or none, if the equations can be solved in turn, each linear. Otherwise None."""
    system, equations = system_of(model), _equations(model, face)
    if equations is None:
        return []
    if isinstance(form := closed_form(system, face), NoFormula):
        return None
    point = {state: readable(e.xreplace(system.original), model) for state, e in zip(model.states, form, strict=True)}
    is_at_rest = all(sp.cancel(equation.xreplace(point)) == 0 for equation in equations)
    return [point] if is_at_rest and _could_be_there(model, face, point) else []


def solutions(model: Model, face: Face, surely: bool = False) -> list[Formulas] | None:
    """Formulas for the face's equilibria, or None. Unless ``surely``, they may be sympy's, which can lack some."""
    if (simple := _only_solution(model, face)) is not None or surely:
        return simple
    if system_of(model).has_corners:
        return None
    present = [state for state, is_there in zip(model.states, face, strict=True) if is_there]
    equations = [sp.numer(sp.together(e)) for e in _equations(model, face) or [] if e != 0]
    if any(not equation.has(*present) for equation in equations):
        return []
    try:
        found = sp.solve(equations, present, dict=True, simplify=False, check=False)
    except (NotImplementedError, TypeError, ValueError):
        return None
    if not found or any(len(p) < len(present) or sp.count_ops(list(p.values())) > 8 * LONGEST for p in found):
        return None
    points = [{state: readable(point.get(state, sp.S.Zero), model) for state in model.states} for point in found]
    # Clearing the denominators may have brought in points at which a rate is undefined.
    rates = sp.Tuple(*_equations(model, face) or [])
    points = [p for p in points if _could_be_there(model, face, p) and not rates.xreplace(p).has(sp.nan, sp.zoo)]
    return points if all(_vanish(rates.xreplace(point), model) for point in points) else None


def _vanish(rates: sp.Tuple, model: Model) -> bool:
    """sympy's solutions may be false ones, where it has squared an equation."""
    trials = [{s: (v or 1) * step**k for k, (s, v) in enumerate(model.values.items(), 1)} for step in TRIALS]
    left_over = [abs(rate.evalf(30, subs=values, chop=True)) for rate in rates for values in trials]
    return all(size.is_Number and size < RESIDUAL for size in left_over)


def if_closed(model: Model) -> str:
    """For a model that conserves a total at all values, how to remove a state; otherwise nothing."""
    for state, total in conserved_totals(model, tuple(model.parameters)).items():
        rest = markup.formula(sp.Symbol("total") - total + state)
        return (
            f"this model conserves {markup.formula(total)}, so it has equilibria for every total. To study one total, "
            f"put the line {state} = {rest} in place of the equation for {state}"
        )
    return ""


def _is_short(formulas: list[sp.Expr]) -> bool:
    return all(sp.count_ops(formula) <= LONGEST and not formula.has(sp.CRootOf, sp.I) for formula in formulas)


def _equilibria(model: Model) -> str:
    if advice := if_closed(model):
        return markup.footnote([escape(f"No formulas: {advice}.")])
    rows, lacking, end = [], [], clock() + SECONDS_FOR_ALL
    for face in sorted(faces(len(model.states)), key=lambda face: (sum(face), [not there for there in face])):
        points = within(min(SECONDS_FOR_A_FACE, end - clock()), partial(solutions, model, face))
        if points is None or not all(_is_short(list(point.values())) for point in points):
            lacking.append(", ".join(markup.tex(s) for s, there in zip(model.states, face, strict=True) if there))
        else:
            rows += [[markup.math(rf"\displaystyle {markup.tex(v)}") for v in point.values()] for point in points]
    header = [markup.math(f"{{{markup.tex(state)}}}^*") for state in model.states]
    notes = (
        ["Each row is an equilibrium wherever it is defined, real and not negative. Special values may have others."]
        if rows
        else []
    )
    if sets := "; ".join(markup.math(f"{states} > 0") for states in lacking if states):
        notes.append(f"No short formula was found for any equilibrium with just {sets}.")
    return (markup.html_table(header, rows) if rows else "") + markup.footnote(notes)


def in_symbols(text: str) -> dict[str, str]:
    """HTML for the equilibria and for the Jacobian."""
    model = model_of(text)
    if len(model.states) > MOST_STATES:
        too_many = markup.footnote([f"Formulas are shown for at most {MOST_STATES} states."])
        return {"equilibria": too_many, "jacobian": too_many}
    entries = [entry for matrix in model.jacobians().values() for entry in matrix]
    too_long = markup.footnote(["Its entries are too long to read here; the notebook has them."])
    return {"equilibria": _equilibria(model), "jacobian": jacobian_table(model) if _is_short(entries) else too_long}
