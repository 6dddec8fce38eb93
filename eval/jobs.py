"""The comparisons: which tasks, on which recordings, against which peers."""

from dataclasses import dataclass, replace

import clips
from systems import PRAAT, R2, R3, SIGNALSMITH, SONIC, SOUNDTOUCH, SOUNDTOUCH_SPEECH, WORLD, System
from tasks import Task

STRETCHES = tuple(Task(stretch=a) for a in (0.5, 0.75, 1.25, 1.5, 2))
SHIFTS = tuple(Task(semitones=s) for s in (-12, -5, 4, 12))
DEGRADED_TASKS = (Task(stretch=0.75), Task(stretch=1.5), Task(semitones=-5), Task(semitones=4))
VSOLA_TASKS = tuple(Task(stretch=a) for a in (0.5, 0.75, 1.5, 2, 3))
VOICE_PEERS = (SONIC, SOUNDTOUCH_SPEECH, R3, R2, SIGNALSMITH)
VOICE_BASELINES = ("esola", "solafs", "wsola")


@dataclass(frozen=True)
class Job:
    tasks: tuple[Task, ...]
    peers: tuple[System, ...]
    measures: tuple[str, ...] = ("pitch", "rough", "spectrum", "buzz", "pulse")
    flags: tuple[str, ...] = ()
    kinds: tuple[str, ...] = clips.VOICE
    baselines: tuple[str, ...] = ()


JOBS = {
    "stretch": Job(STRETCHES, (*VOICE_PEERS, PRAAT), baselines=VOICE_BASELINES),
    "pitch": Job(SHIFTS, VOICE_PEERS, baselines=VOICE_BASELINES),
    "live": Job(SHIFTS, VOICE_PEERS, flags=("--latency=live",)),
    # Sonic, SoundTouch and Signalsmith's Python binding have no formant control.
    "formants": Job(
        tuple(Task(semitones=task.semitones, keep_formants=True) for task in SHIFTS),
        (R3, R2, PRAAT, WORLD),
        measures=("pitch", "rough", "spectrum", "buzz"),
    ),
    # The other measures assume a single voice.
    "music": Job(
        (*(Task(stretch=a) for a in (0.75, 1.25, 2)), Task(semitones=-5), Task(semitones=4)),
        (SOUNDTOUCH, R3, R2, SIGNALSMITH),
        measures=("spectrum",),
        flags=("--engine=poly",),
        kinds=clips.MUSIC,
        baselines=("vsola",),
    ),
}
JOBS |= {
    f"hard-{name}": replace(JOBS[name], kinds=clips.HARD, baselines=())
    for name in ("stretch", "pitch", "formants")
}
JOBS |= {
    f"{name}-live": replace(JOBS[name], flags=JOBS["live"].flags)
    for name in ("formants", "hard-formants")
}
