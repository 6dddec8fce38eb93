"""Checks that the yardstick and this folder, which repeats its measures, score one clip alike."""

import argparse
import importlib
import json
import math
import sys
from collections.abc import Iterator
from dataclasses import astuple
from functools import partial
from pathlib import Path
from types import ModuleType

import clips
import systems
from jobs import JOBS
from measures import Scorer
from scoring import index
from tasks import EvalError, Scores

PEERS = Path(__file__).with_name("corpus-peers.json")
# The two do the same sums, so only rounding may differ.
TOLERANCE = 1e-6


def load_yardstick(folder: Path) -> ModuleType:
    """Imports its quality.py, whose neighbours have the names of modules here."""
    if not (folder / "quality.py").is_file():
        raise EvalError(f"{folder} has no quality.py")
    ours = {name: sys.modules.pop(name) for name in ("measures", "systems")}
    sys.path.insert(0, str(folder))
    try:
        return importlib.import_module("quality")
    finally:
        sys.path.pop(0)
        sys.modules.update(ours)


def differences(case: str, ours: Scores, theirs: Scores) -> Iterator[str]:
    """A measure that either lacks, or that the clip has too few frames for, is a difference too."""
    for name in ours | theirs:
        here, there = ours.get(name, math.nan), theirs.get(name, math.nan)
        if not math.isclose(here, there, rel_tol=TOLERANCE):
            yield f"{case}: {name} is {here:.7g} here, and {there:.7g} in the yardstick"


def compare(folder: Path, clip: Path, binary: Path) -> Iterator[str]:
    yardstick = load_yardstick(folder)
    our_peers = json.loads(PEERS.read_text())
    their_peers = json.loads((folder / "peers.json").read_text())
    x, rate = clips.load(clip)
    scorer = Scorer(x, rate)
    for name, their_tasks in yardstick.JOBS.items():
        job = JOBS[name]
        if list(map(astuple, job.tasks)) != list(map(astuple, their_tasks)):
            yield f"{name}: the tasks differ"
            continue
        # The first and the last are the two extremes, or a stretch and a shift.
        for task, their_task in ((job.tasks[n], their_tasks[n]) for n in (0, -1)):
            ours = scorer.score(systems.ours(binary, job.flags).render(x, rate, task), task)
            theirs = yardstick.score_clip(
                partial(yardstick.esola, binary, [*job.flags, "--real-time"]), clip, their_task
            )
            yield from differences(f"{name}, {task}", ours, theirs)
            counted = {measure: ours[measure] for measure in job.measures}
            yield from differences(
                f"{name}, {task}",
                {"the index": index(counted, list(our_peers[name].values()))},
                {"the index": yardstick.index(counted, their_peers[name])},
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("yardstick", type=Path, help="the yardstick's folder")
    parser.add_argument("clip", type=Path, help="a recording with both vowels and consonants")
    parser.add_argument("esola", type=Path, help="the program to score")
    args = parser.parse_args()
    if found := list(compare(args.yardstick, args.clip, args.esola.resolve())):
        raise EvalError("\n".join(["the two disagree:", *found]))
    print(f"eval/ and the yardstick agree on {args.clip.name}.")


if __name__ == "__main__":
    try:
        main()
    except (EvalError, OSError) as error:
        sys.exit(f"eval: {error}")
