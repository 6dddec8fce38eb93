"""What a system can be asked to do, and the types that every module shares."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Audio = NDArray[np.float64]
Scores = dict[str, float]


class EvalError(Exception):
    """A failure that the user can put right, and that needs no traceback."""


@dataclass(frozen=True)
class Task:
    stretch: float = 1.0
    semitones: float = 0.0
    keep_formants: bool = False

    @property
    def ratio(self) -> float:
        return float(2 ** (self.semitones / 12))

    def __str__(self) -> str:
        words = [f"Stretch {self.stretch:g}"] * (self.stretch != 1)
        words += [f"Pitch {self.semitones:+g}"] * (self.semitones != 0)
        return ", ".join(words + ["formants kept"] * self.keep_formants)
