"""How far a modified recording lies from what the task asked for. Lower is better throughout."""

from dataclasses import dataclass

import numpy as np
import parselmouth
import pyworld
import soxr
from scipy import signal
from tasks import Audio, Scores, Task

RATE = 24_000
HOP_S = 0.01
BANDS = 40
MAX_LAG_S = 0.06


@dataclass(frozen=True)
class Analysis:
    """One row per instant of the source recording."""

    f0_hz: Audio
    harmonicity_db: Audio
    bands_db: Audio
    log_kurtosis: Audio
    periodicity: Audio


def frames(x: Audio, times: Audio, seconds: float) -> Audio:
    size = int(seconds * RATE)
    centres = np.clip(np.round(times * RATE).astype(int), 0, len(x))
    return np.asarray(np.pad(x, size)[centres[:, None] + np.arange(size) + size - size // 2])


def autocorrelation(rows: Audio) -> Audio:
    power = np.abs(np.fft.rfft(rows * np.hanning(rows.shape[1]), 2048)) ** 2
    return np.fft.irfft(power)


def mel_bands(power: Audio, top_hz: float) -> Audio:
    hz = np.linspace(0, RATE / 2, power.shape[1])
    edges = 700 * np.expm1(np.linspace(np.log1p(60 / 700), np.log1p(top_hz / 700), BANDS + 2))
    bank = np.array([np.interp(hz, edges[i : i + 3], [0, 1, 0]) for i in range(BANDS)])
    return np.asarray(10 * np.log10(power @ bank.T + 1e-14))


def residual_kurtosis(x: Audio, times: Audio) -> Audio:
    """Peakiness of the linear-prediction residual: it falls when glottal pulses are smeared."""
    order = 24
    rows = frames(signal.lfilter([1, -0.97], 1, x), times, 0.04)
    r = autocorrelation(rows)[:, : order + 1]
    r[:, 0] = r[:, 0] * 1.0001 + 1e-14
    lags = np.abs(np.subtract.outer(np.arange(order), np.arange(order)))
    predictor = np.linalg.solve(r[:, lags], r[:, 1:, None])[:, :, 0]
    inverse = np.hstack([np.ones((len(rows), 1)), -predictor])
    residual = signal.fftconvolve(rows, inverse, mode="valid", axes=1) ** 2 + 1e-20
    return np.asarray(np.log(np.mean(residual**2, axis=1) / np.mean(residual, axis=1) ** 2))


def analyse(x: Audio, times: Audio, ratio: float, top_hz: float, envelope: bool) -> Analysis:
    """Analyses x at `times`; `ratio` moves the pitch range to where the voice is expected."""
    pitch = parselmouth.Sound(x, RATE).to_pitch_ac(0.005, 60 * ratio, pitch_ceiling=1100 * ratio)
    track = pitch.selected_array
    nearest = np.clip(np.round((times - pitch.x1) / pitch.dx).astype(int), 0, len(track) - 1)
    f0_hz = np.nan_to_num([pitch.get_value_at_time(t) for t in times])
    strength = np.clip(track["strength"][nearest], 0.1, 0.999)
    if envelope:
        power = pyworld.cheaptrick(x, f0_hz, np.clip(times, 0, None), RATE, fft_size=2048)
    else:
        rows = frames(x, times, 0.032)
        power = np.abs(np.fft.rfft(rows * np.hanning(rows.shape[1]), 1024)) ** 2
    r = autocorrelation(frames(np.diff(x, prepend=0), times, 0.04))
    return Analysis(
        f0_hz=f0_hz,
        harmonicity_db=10 * np.log10(strength / (1 - strength)),
        bands_db=mel_bands(power, top_hz),
        log_kurtosis=residual_kurtosis(x, times),
        periodicity=r[:, RATE // 400 : RATE // 50].max(axis=1) / (r[:, 0] + 1e-20),
    )


def constant_lag_s(x: Audio, y: Audio, times: Audio, stretch: float) -> float:
    """The delay that best lines up the two loudness contours, so that latency is not scored."""

    def loudness(z: Audio) -> Audio:
        power: Audio = signal.fftconvolve(z**2, np.hanning(RATE // 40), mode="same")
        return np.abs(power) ** 0.25

    source = np.interp(times * RATE, np.arange(len(x)), loudness(x))
    lags = np.arange(-MAX_LAG_S, MAX_LAG_S, 0.001)
    shifted = np.interp((times * stretch + lags[:, None]) * RATE, np.arange(len(y)), loudness(y))
    return float(lags[np.argmax([np.corrcoef(source, z)[0, 1] for z in shifted])])


def mean(values: Audio) -> float:
    """Not a number where a clip has too few frames of the kind to say."""
    return float(np.mean(values)) if len(values) >= 10 else float("nan")


class Scorer:
    """Scores outputs against one recording, whose analysis they share."""

    def __init__(self, x: Audio, rate: int) -> None:
        self.x, self.rate = x, rate
        self.resampled: Audio = soxr.resample(x, rate, RATE)
        self.times = np.arange(0.05, len(self.resampled) / RATE - 0.05, HOP_S, dtype=np.float64)
        self.ideals: dict[tuple[float, bool], Analysis] = {}

    def score(self, y: Audio, task: Task) -> Scores:
        """Scores y, a system's output for `task`."""
        # A plain change of playback speed is a flawless pitch shift with moving formants.
        speed = 1.0 if task.keep_formants else task.ratio
        top_hz = min(10_000, 0.45 * self.rate * min(1, speed))
        key = (speed, task.keep_formants)
        if key not in self.ideals:
            ideal = soxr.resample(self.x, self.rate * speed, RATE)
            self.ideals[key] = analyse(ideal, self.times / speed, speed, top_hz, task.keep_formants)
        y = soxr.resample(y, self.rate, RATE)
        lag_s = constant_lag_s(self.resampled, y, self.times, task.stretch)
        got = analyse(y, self.times * task.stretch + lag_s, task.ratio, top_hz, task.keep_formants)
        return compare(self.ideals[key], got, task, speed)


def compare(want: Analysis, got: Analysis, task: Task, speed: float) -> Scores:
    level_db = 10 * np.log10(np.sum(10 ** (want.bands_db / 10), axis=1))
    active = level_db > level_db.max() - 40
    voiced = active & (np.convolve(want.f0_hz > 0, np.ones(5), "same") == 5)
    unvoiced = active & (np.convolve(want.f0_hz > 0, np.ones(5), "same") == 0)
    target_hz = want.f0_hz[voiced] * task.ratio / speed
    cents = 1200 * np.abs(np.log2(np.maximum(got.f0_hz[voiced], 1) / target_hz))
    floor_db = level_db[:, None] - 60
    spectrum = np.abs(np.maximum(got.bands_db, floor_db) - np.maximum(want.bands_db, floor_db))
    scores = {
        "pitch": mean(np.minimum(cents, 100)),
        "rough": mean(np.maximum(want.harmonicity_db - got.harmonicity_db, 0)[voiced]),
        "spectrum": mean(spectrum.mean(axis=1)[active]),
        "buzz": 100 * mean(np.maximum(got.periodicity - want.periodicity, 0)[unvoiced]),
    }
    if not task.keep_formants:  # With formants kept, no signal shows the right pulse shape.
        scores["pulse"] = 100 * mean(np.abs(got.log_kurtosis - want.log_kurtosis)[voiced])
    return scores
