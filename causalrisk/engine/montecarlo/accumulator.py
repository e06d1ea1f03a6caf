"""A summary of all the years so far. Workers return one for each batch, so memory does not grow with the years."""

import operator
from collections.abc import Callable
from typing import Any

from causalrisk.engine.montecarlo.stopping import Rounds
from causalrisk.engine.settings import Settings
from causalrisk.parallel import run_all

Summary = dict[Any, Any]
"""Values that add up across batches of years."""


class Accumulator:
    """Batches are added in order, so the sum does not depend on who drew them."""

    def __init__(self, summarise: Callable[[tuple[int, int]], Summary], rounds: Rounds, settings: Settings) -> None:
        self.summarise, self.rounds, self.settings = summarise, rounds, settings
        self.years = self._full_batches = 0
        self._of_full: Summary = {}
        self._of_all: Summary = {}

    def __call__(self) -> Summary:
        if self.years < self.rounds.years:
            tasks = self.rounds.batches()[self._full_batches :]
            total = self._of_full
            for (_, size), part in zip(
                tasks, run_all(self.summarise, tasks, self.settings, "Simulating batches of years"), strict=True
            ):
                total = {key: operator.add(total[key], value) for key, value in part.items()} if total else part
                if size == self.rounds.batch:
                    self._of_full, self._full_batches = total, self._full_batches + 1
            self._of_all, self.years = total, self.rounds.years
        return self._of_all
