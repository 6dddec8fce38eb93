"""Checks the Windows VST3 in pedalboard, which is a JUCE host. It runs on Python for Windows."""

import argparse
import ctypes
import faulthandler
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from ctypes import wintypes
from pathlib import Path

import numpy as np
import pedalboard
from numpy.typing import NDArray
from pedalboard.io import AudioFile

Samples = NDArray[np.float32]

RATE = 48_000
BLOCK = 512
WINDOW = 2048
PATIENCE_S = 240
TOLERANCE_CENTS = 10
# This follows src/editor/layout.rs.
PITCH_VALUE = (82, 249)
LEFT_DOWN, LEFT_UP, KEY_UP = 2, 4, 2


def require(condition: object, promise: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {promise}")
    print(f"ok: {promise}", flush=True)


def read(path: Path) -> Samples:
    with AudioFile(str(path)).resampled_to(RATE) as file:
        return np.asarray(file.read(file.frames)[0], np.float32)


def pitches(voice: Samples) -> NDArray[np.float64]:
    """In semitones, for each window: the first deep dip of its difference with itself, or NaN."""
    found = np.full(len(voice) // WINDOW - 1, np.nan)
    for index in range(len(found)):
        x = voice[index * WINDOW : (index + 2) * WINDOW].astype(np.float64)
        lags = np.arange(1, RATE // 60)
        gaps = np.array([np.sum((x[:WINDOW] - x[lag : lag + WINDOW]) ** 2) for lag in lags])
        shares = gaps * lags / (np.cumsum(gaps) + 1e-12)
        dips = np.flatnonzero((shares[1:-1] < 0.1) & (shares[1:-1] <= shares[2:])) + 1
        if len(dips) and np.std(x[:WINDOW]) > 0.1 * np.std(voice):
            before, at, after = gaps[dips[0] - 1 : dips[0] + 2]
            lag = lags[dips[0]] + (before - after) / (2 * (before - 2 * at + after))
            found[index] = -12 * np.log2(lag)
    return found


def require_shift(voice: Samples, output: Samples, semitones: float, promise: str) -> None:
    sung = pitches(voice)
    shifts = (pitches(output) - sung)[np.isfinite(sung)]
    cents = 100 * abs(float(np.nanmedian(shifts)) - semitones)
    is_whole = np.isfinite(shifts).mean() > 0.8
    require(is_whole and cents < TOLERANCE_CENTS, f"{promise}, {cents:.1f} cents off")


class Host:
    def __init__(self, bundle: Path) -> None:
        # pedalboard takes the library itself on Windows.
        library = bundle.resolve() / "Contents" / "x86_64-win" / bundle.name
        self.plugin = pedalboard.VST3Plugin(str(library))
        # pedalboard adds this attribute at run time, so its stubs lack it.
        self.pitch = self.plugin.parameters["pitch"]  # type: ignore[attr-defined]

    @property
    def semitones(self) -> float:
        return 48 * float(self.pitch.raw_value) - 24

    def play(self, voice: Samples, semitones_at: Callable[[int], float] | None = None) -> Samples:
        """Lined up with the input, since pedalboard holds back the latency."""
        self.plugin.reset()
        padded, blocks = np.pad(voice, (0, RATE)), []
        for start in range(0, len(padded), BLOCK):
            if semitones_at:
                self.pitch.raw_value = (semitones_at(start) + 24) / 48
            block = np.stack([padded[start : start + BLOCK]] * 2)
            blocks.append(self.plugin.process(block, RATE, BLOCK, reset=False)[0])
        return np.concatenate(blocks)[: len(voice)]


def wait_for(what: str, is_done: Callable[[], object]) -> None:
    end = time.monotonic() + 30
    while not is_done() and time.monotonic() < end:
        time.sleep(0.1)
    require(is_done(), what)


def work_the_editor(host: Host) -> None:
    user = ctypes.CDLL("user32")

    def within(parent: int) -> int:
        inner = user.GetTopWindow(parent) if parent else 0
        return int(inner and (user.FindWindowExW(parent, 0, None, "ESOLA") or within(inner)))

    def editor() -> int:
        return within(user.FindWindowW(None, "Pedalboard"))

    wait_for("the editor opens", lambda: user.IsWindowVisible(editor()))
    # For its first frames.
    time.sleep(3)
    point = wintypes.POINT(*PITCH_VALUE)
    user.ClientToScreen(editor(), ctypes.byref(point))
    user.SetCursorPos(point.x, point.y)
    for event in (LEFT_DOWN, LEFT_UP):
        time.sleep(0.5)
        user.mouse_event(event, 0, 0, 0, 0)
    time.sleep(2)
    for letter in "-3.5\r":
        key = user.VkKeyScanW(ord(letter)) & 0xFF
        for flags in (0, KEY_UP):
            user.keybd_event(key, user.MapVirtualKeyW(key, 0), flags, 0)
    wait_for("a typed Pitch reaches the host", lambda: abs(host.semitones + 3.5) < 0.001)


def check_plugin(bundle: Path, voice: Samples) -> None:
    host = Host(bundle)
    require(np.array_equal(host.play(voice), voice), "neutral settings give the input")
    shifted = host.play(voice, lambda _: 7)
    require_shift(voice, shifted, 7, "Pitch +7 shifts a real voice")

    state, other = host.plugin.raw_state, Host(bundle)
    other.plugin.raw_state = state
    require(np.array_equal(other.play(voice), host.play(voice)), "a saved state sounds the same")
    require(abs(other.semitones - 7) < 0.001, "and shows its Pitch")

    half = len(voice) // 2
    moved = host.play(voice, lambda frame: 4 if frame < half else -5)
    require_shift(voice[:half], moved[:half], 4, "automation starts at +4")
    require_shift(voice[half:], moved[half:], -5, "and goes on to -5")

    done = threading.Event()
    with ThreadPoolExecutor() as threads:
        user = threads.submit(work_the_editor, host)
        user.add_done_callback(lambda _: done.set())
        host.plugin.show_editor(done)
        user.result()


def check_recording(voice: Samples, recording: Samples, semitones: float) -> None:
    """The recording starts at any moment, so the two are lined up by their levels."""
    step = BLOCK // 4
    levels = [x[: len(x) // step * step].reshape(-1, step).std(axis=1) for x in (recording, voice)]
    fit = np.correlate(levels[0] - levels[0].mean(), levels[1] - levels[1].mean(), "full")
    start = (int(np.argmax(fit)) + 1 - len(levels[1])) * step + len(voice)
    heard = np.pad(recording, len(voice))[start : start + len(voice)]
    require_shift(voice, heard, semitones, f"the recording is {semitones:+} st from the voice")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    tasks = parser.add_subparsers(dest="task", required=True)
    plugin = tasks.add_parser("plugin", help="plays, automates, saves and edits the VST3")
    plugin.add_argument("bundle", type=Path)
    plugin.add_argument("voice", type=Path)
    shifted = tasks.add_parser("shifted", help="measures what `esola live` made of a voice")
    shifted.add_argument("voice", type=Path)
    shifted.add_argument("recording", type=Path)
    shifted.add_argument("semitones", type=float)
    args = parser.parse_args()
    # A plugin that hangs must fail the check, and show where.
    faulthandler.dump_traceback_later(PATIENCE_S, exit=True)
    if args.task == "plugin":
        check_plugin(args.bundle, read(args.voice))
    else:
        check_recording(read(args.voice), read(args.recording), args.semitones)


if __name__ == "__main__":
    main()
