"""What the rates tend to on a face where they are 0/0."""

import sympy as sp

from .system import Face, System


def limit_system(system: System, face: Face) -> System | None:
    """The system whose rates are the limits, or None if those are infinite or depend on the way in."""
    closeness = sp.Dummy(positive=True)
    ray = {x: closeness * sp.Dummy(positive=True) for x, present in zip(system.x, face, strict=True) if not present}

    def limit(e: sp.Expr) -> sp.Expr:
        if not e.args or not e.has(closeness):
            return e.xreplace({closeness: sp.S.Zero})
        if not (plain := e.xreplace({closeness: sp.S.Zero})).has(sp.nan, sp.zoo):
            return plain
        return sp.Add(*map(limit, e.args)) if e.is_Add else sp.limit(e, closeness, 0)

    try:
        rates = sp.ImmutableMatrix([limit(balance.xreplace(ray)) for balance in system.balances])
    except (NotImplementedError, TypeError, ValueError, sp.PoleError):
        return None
    if rates.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Limit, sp.AccumBounds) or rates.atoms(sp.Dummy):
        return None
    return System(system.x, rates, system.p)
