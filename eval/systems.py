"""The systems under comparison, each as a function from (audio, rate, task) to audio."""

import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import parselmouth
import python_stretch
import pyworld
import soundfile
import soxr
from parselmouth.praat import call
from tasks import Audio, EvalError, Task

NEEDS = "the peers are Debian's rubberband-cli, soundstretch and sonic"
BASELINES = {
    "esola": "ESOLA as published",
    "solafs": "SOLAFS",
    "wsola": "WSOLA",
    "saola": "SAOLA",
    "vsola": "Single-band VSOLA",
}


@dataclass(frozen=True)
class System:
    name: str
    render: Callable[[Audio, int, Task], Audio]
    # The file whose contents decide the output; for a Python package, the pinned versions.
    program: str = str(Path(__file__).with_name("requirements.txt"))
    flags: tuple[str, ...] = ()


def through_files(command: list[str], x: Audio, rate: int, subtype: str = "FLOAT") -> Audio:
    """Runs a command whose words IN and OUT stand for two WAV files."""
    with tempfile.TemporaryDirectory() as folder:
        paths = {"IN": f"{folder}/in.wav", "OUT": f"{folder}/out.wav"}
        soundfile.write(paths["IN"], x, rate, subtype=subtype)
        words = [paths.get(word, word) for word in command]
        try:
            done = subprocess.run(words, capture_output=True, text=True, check=False)
        except OSError as error:
            raise EvalError(f"cannot run {command[0]}: {error.strerror}; {NEEDS}") from error
        if done.returncode:
            raise EvalError(f"{' '.join(command)}: {done.stderr.strip()}")
        return np.asarray(soundfile.read(paths["OUT"])[0])


def esola(binary: Path, extra: tuple[str, ...], x: Audio, rate: int, task: Task) -> Audio:
    flags = [f"--stretch={task.stretch}", f"--pitch={task.semitones}"]
    flags += ["--keep-formants"] * task.keep_formants
    return through_files([str(binary), "render", "IN", "OUT", *flags, *extra], x, rate)


def baseline(binary: Path, method: str, x: Audio, rate: int, task: Task) -> Audio:
    """The paper's pitch shift: a stretch by the pitch ratio too, and then a resampling."""
    y = through_files([str(binary), method, str(task.stretch * task.ratio), "IN", "OUT"], x, rate)
    return np.asarray(soxr.resample(y, rate * task.ratio, rate)) if task.semitones else y


def rubber_band(engine: str, x: Audio, rate: int, task: Task) -> Audio:
    flags = [engine, f"--time={task.stretch}", f"--pitch={task.semitones}"]
    flags += ["--formant"] * task.keep_formants
    return through_files(["rubberband", "-q", *flags, "IN", "OUT"], x, rate)


def soundtouch(x: Audio, rate: int, task: Task, speech: bool = True) -> Audio:
    flags = [f"-tempo={100 / task.stretch - 100}", f"-pitch={task.semitones}"]
    flags += ["-speech"] * speech
    return through_files(["soundstretch", "IN", "OUT", *flags], x, rate, "PCM_16")


def sonic(x: Audio, rate: int, task: Task) -> Audio:
    flags = ["-s", str(1 / task.stretch), "-p", str(task.ratio)]
    return through_files(["sonic", *flags, "IN", "OUT"], x, rate, "PCM_16")


def signalsmith(x: Audio, rate: int, task: Task) -> Audio:
    stretcher = python_stretch.Signalsmith.Stretch()
    stretcher.preset(1, rate)
    stretcher.setTransposeSemitones(task.semitones)
    stretcher.timeFactor = 1 / task.stretch
    return np.array(stretcher.process(x[None].astype(np.float32))[0], dtype=np.float64)


def praat(x: Audio, rate: int, task: Task) -> Audio:
    parselmouth.praat.run("random_initializeWithSeedUnsafelyButPredictably (1)")
    sound = parselmouth.Sound(x, rate)
    manipulation = call(sound, "To Manipulation", 0.01, 60, 1000)
    pitch = call(manipulation, "Extract pitch tier")
    call(pitch, "Multiply frequencies", 0, sound.duration, task.ratio)
    call([manipulation, pitch], "Replace pitch tier")
    duration = call("Create DurationTier", "duration", 0, sound.duration)
    call(duration, "Add point", 0, task.stretch)
    call([manipulation, duration], "Replace duration tier")
    return np.array(call(manipulation, "Get resynthesis (overlap-add)").values[0])


def world(x: Audio, rate: int, task: Task) -> Audio:
    f0, times = pyworld.dio(x, rate, f0_floor=60, f0_ceil=1000)
    f0 = pyworld.stonemask(x, f0, times, rate)
    envelope, noise = pyworld.cheaptrick(x, f0, times, rate), pyworld.d4c(x, f0, times, rate)
    return np.array(pyworld.synthesize(f0 * task.ratio, envelope, noise, rate, 5 * task.stretch))


def ours(binary: Path, flags: tuple[str, ...]) -> System:
    """As the plugin sounds."""
    flags = (*flags, "--real-time")
    return System("ESOLA", partial(esola, binary, flags), str(binary), flags)


def ours_with_foresight(binary: Path, flags: tuple[str, ...]) -> System:
    return System("ESOLA, foresight", partial(esola, binary, flags), str(binary), flags)


def baselines(binary: Path, methods: tuple[str, ...]) -> list[System]:
    return [System(BASELINES[m], partial(baseline, binary, m), str(binary)) for m in methods]


R3 = System("Rubber Band R3", partial(rubber_band, "--fine"), "rubberband")
R2 = System("Rubber Band R2", partial(rubber_band, "--fast"), "rubberband")
SIGNALSMITH = System("Signalsmith", signalsmith)
SOUNDTOUCH_SPEECH = System("SoundTouch -speech", soundtouch, "soundstretch")
SOUNDTOUCH = System("SoundTouch", partial(soundtouch, speech=False), "soundstretch")
SONIC = System("Sonic", sonic, "sonic")
PRAAT = System("Praat PSOLA", praat)
WORLD = System("WORLD", world)
