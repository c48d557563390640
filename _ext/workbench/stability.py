"""Stability as a paper means it: where the equilibrium exists, and away from the thresholds themselves."""

from typing import Any

import sympy as sp

from ecolib.algebra.hurwitz import jacobian_at_rest, routh_hurwitz
from ecolib.algebra.statements import Statement
from ecolib.claims.equilibria import AboutEquilibria


class Stable(AboutEquilibria):
    """The library's statement, in words that do not assert existence. ``Decided`` is assumed beside it."""

    def words(self) -> str:
        return f"the equilibrium {self.which} is stable"

    def denial(self) -> str:
        return f"the equilibrium {self.which} is unstable"


class Decided(AboutEquilibria):
    """That the equilibrium exists and its linearisation decides: all of Hurwitz's tests pass, or one clearly fails."""

    def words(self) -> str:
        return f"an equilibrium {self.which} exists, and its linearisation decides its stability"

    def stability(self) -> Statement:
        tests = routh_hurwitz(jacobian_at_rest(self.model, self.present))
        return sp.Or(super().stability(), *(test < 0 for test in tests))

    def _sympystr(self, printer: Any) -> str:
        return f"exists(model, {' '.join(map(str, self.present))!r})"


class EachDecided(Decided):
    """The same, and it names the states. A check then judges each such equilibrium by itself."""

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return {*self.model.values, *self.model.states}
