"""What real tracks suffer from. Each takes a clip that peaks at half of full scale."""

from collections.abc import Callable

import numpy as np
from scipy import signal
from tasks import Audio

MAINS_HZ = 50
HUM_DB = -20  # Against the clip's RMS level.
REVERB_S = 0.5  # To fall by 60 dB.
REVERB_DB = -6  # Against the direct sound.
FIRST_REFLECTION_S = 0.005


def low_cut(x: Audio, rate: int) -> Audio:
    return np.asarray(signal.sosfilt(signal.butter(4, 150, "highpass", fs=rate, output="sos"), x))


def telephone(x: Audio, rate: int) -> Audio:
    band = signal.butter(4, (300, 3400), "bandpass", fs=rate, output="sos")
    return np.asarray(signal.sosfilt(band, x))


def hum(x: Audio, rate: int) -> Audio:
    phase = 2 * np.pi * MAINS_HZ * np.arange(len(x)) / rate
    mains = np.sum([np.sin(k * phase) / k for k in (1, 2, 3)], axis=0)
    return np.asarray(x + mains * 10 ** (HUM_DB / 20) * x.std() / mains.std())


def reverb(x: Audio, rate: int) -> Audio:
    times = np.arange(int(REVERB_S * rate)) / rate
    room = np.random.default_rng(0).standard_normal(len(times)) * 10 ** (-3 * times / REVERB_S)
    room[times < FIRST_REFLECTION_S] = 0
    room *= 10 ** (REVERB_DB / 20) / np.linalg.norm(room)
    room[0] = 1
    y = signal.fftconvolve(x, room)[: len(x)]
    return np.asarray(0.5 * y / np.abs(y).max())


CONDITIONS: dict[str, Callable[[Audio, int], Audio]] = {
    "150 Hz low cut": low_cut,
    "Telephone band": telephone,
    "Mains hum": hum,
    "DC offset": lambda x, _: x + 0.1,
    "Room reverb": reverb,
    "Clipping": lambda x, _: np.clip(4 * x, -0.5, 0.5),
    "-50 dBFS": lambda x, _: x * 10 ** (-50 / 20) / 0.5,
}


def degrade(x: Audio, rate: int, condition: str) -> Audio:
    # Sonic's command line takes 16 bits only, and every system must get the same input.
    return np.asarray(np.round(CONDITIONS[condition](x, rate) * 2**15) / 2**15)
