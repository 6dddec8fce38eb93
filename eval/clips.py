"""Finds and loads the recordings."""

from pathlib import Path

import numpy as np
import soundfile
from tasks import Audio, EvalError

LONGEST_S = 6
SHORTEST_S = 0.5
SUFFIXES = {".wav", ".flac"}
VOICE = ("singing", "speech")
HARD = ("hard",)
MUSIC = ("music",)


def find(folder: Path, kinds: tuple[str, ...]) -> list[Path]:
    """The recordings in the subfolders named `kinds`, or with none of those, in `folder` itself."""
    folders = [folder / kind for kind in kinds if (folder / kind).is_dir()] or [folder]
    clips = sorted(p for f in folders for p in f.glob("*") if p.suffix.lower() in SUFFIXES)
    if not clips:
        raise EvalError(f"no WAV or FLAC files in {folder} or its {' or '.join(kinds)} folder")
    return clips


def load(clip: Path) -> tuple[Audio, int]:
    """The start of a recording, in mono, with headroom for the peers that clip at full scale."""
    try:
        rate = soundfile.info(clip).samplerate
        channels = soundfile.read(clip, frames=LONGEST_S * rate, always_2d=True)[0]
    except soundfile.SoundFileError as error:
        raise EvalError(str(error)) from error
    # A channel in opposite polarity to the loudest would cancel it.
    loudest = channels[:, np.argmax(np.sum(channels**2, axis=0))]
    x = np.mean(channels * np.where(loudest @ channels < 0, -1, 1), axis=1)
    if len(x) < SHORTEST_S * rate:
        raise EvalError(f"{clip} is shorter than {SHORTEST_S} s")
    peak = np.abs(x).max()
    if not 0 < peak < np.inf:
        raise EvalError(f"the first {LONGEST_S} s of {clip} are silent or not finite")
    return x * (0.5 / peak), rate
