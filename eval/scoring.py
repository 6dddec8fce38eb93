"""Runs systems over recordings, and sums their scores up."""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import clips
import numpy as np
from cache import cached
from conditions import degrade
from measures import Scorer
from systems import System
from tasks import EvalError, Scores, Task

MIN_RATIO = 0.7
MAX_PITCH_RATIO = 3


def score_clip(
    systems: Sequence[System], tasks: Sequence[Task], condition: str | None, clip: Path
) -> dict[str, list[Scores]]:
    x, rate = clips.load(clip)
    if condition:
        x = degrade(x, rate, condition)
    scorer = Scorer(x, rate)

    def score(system: System, task: Task) -> Scores:
        return scorer.score(system.render(x, rate, task), task)

    try:
        return {
            system.name: [cached(system, x, rate, t, partial(score, system, t)) for t in tasks]
            for system in systems
        }
    except EvalError as error:
        raise EvalError(f"{clip}: {error}") from error


def score_all(
    systems: Sequence[System],
    tasks: Sequence[Task],
    recordings: Sequence[Path],
    condition: str | None = None,
) -> dict[str, Scores]:
    """Each system's mean over the recordings and tasks, in the measures that any clip supports."""
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(partial(score_clip, systems, tasks, condition), recordings))
    return {s.name: means([row for clip in results for row in clip[s.name]]) for s in systems}


def means(rows: Sequence[Scores]) -> Scores:
    columns = {name: [row[name] for row in rows if not np.isnan(row[name])] for name in rows[0]}
    return {name: float(np.mean(values)) for name, values in columns.items() if values}


def ratios(scores: Scores, peers: Sequence[Scores]) -> Scores:
    """Each measure over that of whichever peer is best at it."""
    tiny = 1e-9  # On a steady tone a peer can score 0.
    return {
        name: (value + tiny) / (min(peer[name] for peer in peers) + tiny)
        for name, value in scores.items()
    }


def index(scores: Scores, peers: Sequence[Scores]) -> float:
    """The geometric mean of the ratios."""
    each = ratios(scores, peers)
    # Doing nothing is flawless on every measure but pitch, so no measure may buy off the others.
    if each.get("pitch", 1) > MAX_PITCH_RATIO:
        return float("inf")
    return float(np.exp(np.mean(np.log(np.maximum(list(each.values()), MIN_RATIO)))))
