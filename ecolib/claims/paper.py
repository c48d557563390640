"""A paper's claims, each with the verdict that its checks computed."""

import re
from collections.abc import Iterator, Mapping, Sequence

from .. import markup
from ..errors import EcolibError, suggest
from .card import Claim
from .verdicts import Check, badge


class Paper(Mapping[str, Claim]):
    """The claims of one paper, by id. In a notebook it shows as the table of verdicts."""

    def __init__(self) -> None:
        self._claims: dict[str, Claim] = {}

    def claim(
        self,
        id: str,
        where: str,
        statement: str,
        *checks: Check,
        correction: str = "",
        note: str = "",
        backing: Sequence[Check] = (),
    ) -> Claim:
        """Record a claim and return its card. Text may hold ``$maths$``.

        Parameters
        ----------
        id
            Lower-case letters, digits and hyphens. It is the card's address on the page.
        where
            The place in the paper.
        statement
            What the paper says, in your own words.
        *checks
            One for each part of the statement. The gravest verdict is the claim's.
        correction
            What is true instead. Needed unless the claim holds or its checks can write it; dropped if it holds.
        note
            A remark, such as whether later results inherit a slip.
        backing
            Checks of the correction and the note. Each must hold.
        """
        if not isinstance(id, str) or not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", id):
            raise EcolibError(f"a claim's id is lower-case words joined by hyphens, not {id!r}")
        if not checks or not all(isinstance(check, Check) for check in (*checks, *backing)):
            raise EcolibError(f"{id}: a claim needs one or more checks, such as formula(printed, derived)")
        for check in backing:
            if not check:
                raise EcolibError(f"{id}: a check behind the correction does not hold: {check}")
        failed = [check for check in checks if not check]
        if not correction and not all(check.correction for check in failed):
            raise EcolibError(f"{id} does not hold, so say what is true with correction=. Found: {failed[0]}")
        correction = (correction or " ".join(check.correction for check in failed)) if failed else ""
        self._claims[id] = Claim(id, where, statement, checks, correction, note, tuple(backing))
        return self._claims[id]

    def __getitem__(self, id: str) -> Claim:
        if id not in self._claims:
            raise _NoClaim(f"no claim {id!r}; " + (suggest(str(id), self) if self else "none has been recorded"))
        return self._claims[id]

    def __iter__(self) -> Iterator[str]:
        return iter(self._claims)

    def __len__(self) -> int:
        return len(self._claims)

    def __repr__(self) -> str:
        return "\n".join(map(repr, self.values()))

    def _repr_html_(self) -> str:
        rows = [
            [
                f'<a href="#{c.id}">{markup.prose(c.where)}</a>',
                f"<p>{markup.prose(c.statement)}</p>",
                f'{badge(c.verdict)}<br><small class="ecolib-evidence">{c.evidence}</small>',
            ]
            for c in self.values()
        ]
        table = markup.html_table(["Where", "Claim", "Verdict"], rows)
        return f'<div class="ecolib-verdicts">{table}</div>'


class _NoClaim(EcolibError, KeyError):
    """A KeyError too, so that ``in`` and ``get`` work as on any mapping."""
