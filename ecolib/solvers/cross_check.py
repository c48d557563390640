"""``equilibria`` as a second opinion: it seeds the diagram and the map, and the map is checked against it."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from ..algebra.deadline import clock
from ..algebra.system import Face
from ..numerics.arrays import Array
from ..numerics.survey import Survey, labelled
from .equilibria import Equilibria, answer
from .question import Question, UndefinedModel

# A second opinion gets this share of the usual time.
PATIENCE = 0.2
# A map is checked at one cell of each region, within these bounds.
FEWEST_CHECKS, MOST_CHECKS, CHECK_SECONDS = 3, 12, 5.0
MOST_REPAIRS = 4


def second_opinion(question: Question, values: dict[str, float], tick: Callable[[], None]) -> Equilibria | None:
    """The equilibria at these values, or None where the model has no meaning, as at K = 0."""
    # A grid's 0.30000000000000004 stands for 0.3.
    decimals = {name: float(f"{value:.15g}") for name, value in values.items()}
    try:
        return answer(question.at(decimals), lambda share: tick(), PATIENCE)
    except UndefinedModel:
        return None


class CrossCheck:
    """Asks ``equilibria`` at cells of every region, and gives the survey whatever it had missed there."""

    def __init__(self, question: Question, varied: dict[str, Array], survey: Survey, tick: Callable[[], None]) -> None:
        self.varied, self.survey = varied, survey
        self.asked: dict[int, Equilibria] = {}
        random, end = np.random.default_rng(0), clock() + CHECK_SECONDS
        for _ in range(MOST_REPAIRS):
            for cell in self._sample(random):
                in_time = len(self.asked) < FEWEST_CHECKS or clock() < end
                if in_time and (found := second_opinion(question, self.values(cell), tick)) is not None:
                    self.asked[cell] = found
            if not (wrong := self.differing()):
                break
            points = [[*e.state.values()] for cell in wrong for e in self.asked[cell]]
            cells = np.repeat(wrong, [len(self.asked[cell]) for cell in wrong])
            survey.sow(np.reshape(points, (-1, question.system.size)).T, cells)

    def _sample(self, random: np.random.Generator) -> Iterator[int]:
        """A cell of each of the largest regions; if possible not on a bifurcation, where a last digit would decide."""
        counts = self.survey.counts.values()
        labels, _ = labelled([array for some in counts for array in (some.feasible, some.stable)], self.survey.cells)
        marginal = self.survey.marginal()
        regions = np.argsort(-np.bincount(labels), kind="stable")[:MOST_CHECKS]
        for region in np.resize(regions, max(len(regions), FEWEST_CHECKS)):
            if len(cells := np.flatnonzero((labels == region) & ~marginal)):
                yield int(random.choice(cells))
            elif region == regions[0]:
                yield int(random.choice(np.flatnonzero(labels == region)))

    def values(self, cell: int) -> dict[str, float]:
        """The parameters of a cell."""
        return {name: values[cell] for name, values in self.varied.items()}

    def _differs(self, cell: int) -> bool:
        theirs = Counter((tuple(map(bool, e.state.values())), e.stability == "stable") for e in self.asked[cell])
        ours = Counter[tuple[Face, bool]]()
        for face, counts in self.survey.counts.items():
            ours[face, True] = counts.stable[cell]
            ours[face, False] = counts.feasible[cell] - counts.stable[cell]
        return ours != theirs

    def differing(self) -> list[int]:
        """The cells at which the survey's counts are not those of ``equilibria``."""
        return list(filter(self._differs, self.asked))
