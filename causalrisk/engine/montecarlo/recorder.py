"""Keeping, beside a simulated loss, what a register would show of it."""

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray, IntArray
from causalrisk.model import Model
from causalrisk.model.large_events import kept_of
from causalrisk.model.recording import Recording


class Recorder:
    """`rows` holds each year's recorded sum, count and largest event."""

    def __init__(self, recording: Recording, model: Model, loss: str, rng: Generator, years: int) -> None:
        self.recording, self.model, self.loss, self.rng = recording, model, loss, rng
        self.rows = np.zeros((3, years))

    def add(self, years: IntArray, sizes: FloatArray, repeats: IntArray | int = 1) -> None:
        """Events of these gross sizes in these years, each so many times."""
        sizes = kept_of(self.model, self.loss, sizes) if self.recording.net else sizes
        counts = np.asarray(repeats * self.recording.sizes.holds(sizes), dtype=np.int64)
        counts = self.rng.binomial(counts, self.recording.share) if self.recording.share < 1 else counts
        years, sizes, counts = years[counts > 0], sizes[counts > 0], counts[counts > 0]
        np.add.at(self.rows[0], years, counts * sizes)
        np.add.at(self.rows[1], years, counts.astype(float))
        np.maximum.at(self.rows[2], years, sizes)
