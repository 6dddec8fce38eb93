"""Draws one recording as each system renders it."""

from collections.abc import Sequence
from pathlib import Path

import clips
import numpy as np
import soxr
from matplotlib.figure import Figure
from scipy import signal
from systems import System
from tasks import Audio, Task

SHOWN_S = 0.7
RATE = 16_000
# Long enough to part the harmonics, between which a bad splice shows.
WINDOW = 512
TOP_HZ = 4000
RANGE_DB = 70
COLUMNS = 4


def power_db(x: Audio, rate: float, span_s: Audio) -> Audio:
    x = np.pad(soxr.resample(x, rate, RATE), (0, RATE))
    transform = signal.ShortTimeFFT(np.hanning(WINDOW), WINDOW // 8, RATE, mfft=2 * WINDOW)
    first, last = (round(time * RATE / transform.hop) for time in span_s)
    power = transform.spectrogram(x, p0=first, p1=last)
    return np.asarray(10 * np.log10(power + 1e-20))


def loudest_span_s(x: Audio, rate: int) -> Audio:
    size = min(int(SHOWN_S * rate), len(x) - 1)
    energy = np.cumsum(x**2)
    start = np.argmax(energy[size:] - energy[:-size])
    return np.array([start, start + size], dtype=np.float64) / rate


def draw(clip: Path, systems: Sequence[System], task: Task, path: Path) -> None:
    x, rate = clips.load(clip)
    span_s = loudest_span_s(x, rate)
    # As in the measures, the ideal is a plain change of playback speed.
    title = "Input, resampled to the pitch" if task.semitones else "Input"
    panels = {title: power_db(x, rate * task.ratio, span_s / task.ratio)}
    top_db = panels[title].max()
    for system in systems:
        panels[system.name] = power_db(system.render(x, rate, task), rate, span_s * task.stretch)

    rows = -(-len(panels) // COLUMNS)
    figure = Figure(figsize=(3.6 * COLUMNS, 3.3 * rows), layout="constrained")
    for place, (name, power) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, COLUMNS, place, title=name)
        image = axes.imshow(
            power - top_db,
            origin="lower",
            aspect="auto",
            extent=(span_s[0], span_s[1], 0, RATE / 2000),
            cmap="magma",
            vmin=-RANGE_DB,
            vmax=0,
        )
        axes.set_ylim(0, TOP_HZ / 1000)
    figure.colorbar(image, ax=figure.axes, label="dB", aspect=40, pad=0.01)
    figure.suptitle(f"{clip.name}, {task}")
    figure.supxlabel("Time in the input, s")
    figure.supylabel("kHz")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100, pil_kwargs={"quality": 88})
