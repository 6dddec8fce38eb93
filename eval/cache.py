"""Keeps scores between runs, under a key of everything that they depend on."""

import hashlib
import json
import shutil
from collections.abc import Callable
from functools import cache
from pathlib import Path

from systems import System
from tasks import Audio, Scores, Task

HERE = Path(__file__).resolve().parent
FOLDER = HERE.parent / "target/eval/scores"
METHOD = ("measures.py", "systems.py", "requirements.txt")


@cache
def digest(program: str) -> str:
    path = Path(shutil.which(program) or program)
    # A missing program is reported when it is run.
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""


def cached(system: System, x: Audio, rate: int, task: Task, score: Callable[[], Scores]) -> Scores:
    method = [digest(str(HERE / name)) for name in METHOD]
    case = (method, system.name, digest(system.program), system.flags, rate, task)
    path = FOLDER / f"{hashlib.sha256(repr(case).encode() + x.tobytes()).hexdigest()}.json"
    try:
        return dict(json.loads(path.read_text()))
    except (FileNotFoundError, json.JSONDecodeError):  # An interrupted run can leave half a file.
        scores = score()
    FOLDER.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(scores))
    return scores
