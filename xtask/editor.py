"""Opens the built VST3's editor in pedalboard, on a display of its own, and works it by mouse."""

import argparse
import contextlib
import ctypes
import faulthandler
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pedalboard
from pedalboard.io import AudioFile

RATE = 48_000
BLOCK = 960
REOPENINGS = 20
SEARCHES = 5
PATIENCE_S = 240
# These follow src/editor/layout. Places are in points, in a window of the default size.
DEFAULT, SMALLEST, LARGEST = (960, 600), (800, 520), (1500, 1020)
PITCH_KNOB, ZOOM_IN = (82, 161), (865, 69)
PAGES = ["tune", "harmony", "time", "voice", "setup", "gig"]
# A trio in G major, as shares of the controls' ranges.
TRIO = {"harmony": 1 / 2, "voice_2": 5 / 15, "key": 7 / 11, "scale": 1 / 8, "keep_formants": 1.0}
# Moves for the Time page to draw, each with the seconds until the next.
TIMING = [("repeat", 3 / 9, 1.4), ("repeat", 0, 0.8), ("reverse", 1, 0.5), ("reverse", 0, 1.0)]
TIMING += [("offset", 0.56, 0.0)]
OPEN_SET_LIST, FIRST_FILE, SECOND_SONG, STAGE_VIEW = (446, 302), (440, 382), (480, 361), (616, 302)
# For the manual's pictures.
SET_LIST = """
song = [
    { name = "Harbour Lights", preset = "Gentle Tune", key = "D", scale = "Major" },
    { name = "Long Way Home", preset = "Trio", key = "G", scale = "Major" },
    { name = "Winter Road", preset = "Wide Double", key = "E", scale = "Minor" },
    { name = "Last Orders", preset = "Keyboard Choir", key = "A", scale = "Major" },
]
mapping = [
    { control = "Next Song", controller = 80 },
    { control = "Harmony", controller = 81, switch = "latching", down = "Intervals" },
    { control = "Mix", controller = 11 },
]
"""
WAVE_LANE = "540x90+390+110"
VOICE_COLOUR = "#42dcc8"
POINTS_PER_SEMITONE = 5
CORNER_POINTS = 8

# pedalboard leaves Xlib's handler in place, which ends the process on a harmless error.
IGNORE_X_ERROR = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(lambda *_: 0)


def run(*command: object) -> str:
    return subprocess.check_output([str(word) for word in command], text=True, timeout=60)


def require(condition: object, promise: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {promise}")
    print(f"ok: {promise}", flush=True)


def start_display(scale: int) -> None:
    """The server ends with this process, and no sooner: Xlib would take that for a failure."""
    screen = f"{1600 * scale}x{1150 * scale}x24"
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", screen]
    server = subprocess.Popen(["setpriv", "--pdeathsig", "TERM", *command], stdout=subprocess.PIPE)
    assert server.stdout
    os.environ["DISPLAY"] = f":{int(server.stdout.readline())}"
    dpi = f"Xft.dpi: {96 * scale}"
    run("xprop", "-root", "-f", "RESOURCE_MANAGER", "8s", "-set", "RESOURCE_MANAGER", dpi)
    subprocess.Popen(["openbox"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    time.sleep(1)
    ctypes.CDLL("libX11.so.6").XSetErrorHandler(IGNORE_X_ERROR)


def find_window(title: str) -> str:
    """xdotool fails if any window closes while it searches, as the last editor's may."""
    search = ["xdotool", "search", "--sync", "--onlyvisible", "--name", f"^{title}$"]
    for _ in range(SEARCHES - 1):
        with contextlib.suppress(subprocess.CalledProcessError):
            return run(*search).split()[-1]
    return run(*search).split()[-1]


class Window:
    """The editor's own window, inside the host's."""

    def __init__(self, scale: int) -> None:
        self.scale = scale
        self.id = find_window("ESOLA")

    def size(self) -> tuple[int, int]:
        lines = run("xdotool", "getwindowgeometry", "--shell", self.id).split()
        fields = dict(line.split("=") for line in lines)
        return int(fields["WIDTH"]) // self.scale, int(fields["HEIGHT"]) // self.scale

    def point(self, x: float, y: float) -> None:
        run("xdotool", "mousemove", "--window", self.id, int(x * self.scale), int(y * self.scale))
        time.sleep(0.3)

    def click(self, place: tuple[int, int]) -> None:
        self.point(*place)
        run("xdotool", "click", 1)

    def open_page(self, name: str) -> None:
        """Or closes it, if it is open."""
        width, height = self.size()
        left = 280 + (width - SMALLEST[0]) / 4
        share = (PAGES.index(name) + 0.5) / len(PAGES)
        self.click((int(left + (width - 8 - left) * share), height - 39))

    def drag(self, start: tuple[int, int], right: int, down: int) -> None:
        self.point(*start)
        run("xdotool", "mousedown", 1, "sleep", 0.4)
        for share in (0.5, 0.75, 1):
            self.point(start[0] + right * share, start[1] + down * share)
        run("xdotool", "sleep", 0.3, "mouseup", 1, "sleep", 0.5)

    def resize(self, size: tuple[int, int]) -> None:
        """By the host's frame."""
        frame = find_window("Pedalboard")
        run("xdotool", "windowsize", frame, *(length * self.scale for length in size))
        time.sleep(2)

    def photograph(self, path: Path) -> None:
        # Off every control, so that no tooltip shows.
        self.point(135, 22)
        run("import", "-window", self.id, "-strip", path)


class Session:
    """The plugin, with a voice playing through it in a loop."""

    def __init__(self, bundle: Path, voice: Path, scale: int) -> None:
        self.plugin = pedalboard.VST3Plugin(str(bundle))
        self.scale = scale
        with AudioFile(str(voice)).resampled_to(RATE) as file:
            voice = file.read(file.frames)[0]
        # The loudest three seconds, so that no picture falls in a long pause.
        starts = range(0, max(1, len(voice) - 3 * RATE), RATE // 4)
        parts = (voice[start : start + 3 * RATE] for start in starts)
        self.voice = max(parts, key=lambda part: float(np.abs(part).mean()))
        self.plugin.process(np.zeros((2, BLOCK), np.float32), RATE, BLOCK, reset=False)

    def play(self, stop: threading.Event) -> None:
        start, played = time.monotonic(), 0
        while not stop.wait(max(0, start + played / RATE - time.monotonic())):
            block = self.voice.take(range(played, played + BLOCK), mode="wrap")
            self.plugin.process(np.stack([block, block]), RATE, BLOCK, reset=False)
            played += BLOCK

    def edit(self, work: Callable[[Window], object]) -> None:
        """Keeps the editor open for as long as `work` takes."""
        done = threading.Event()

        def user() -> None:
            try:
                work(Window(self.scale))
            finally:
                done.set()

        with ThreadPoolExecutor() as threads:
            jobs = [threads.submit(self.play, done), threads.submit(user)]
            self.plugin.show_editor(done)
            for job in jobs:
                job.result()

    def parameter(self, name: str) -> Any:
        # pedalboard adds this attribute at run time, so its stubs lack it.
        return self.plugin.parameters[name]  # type: ignore[attr-defined]

    def sing_trio(self) -> None:
        for name, share in TRIO.items():
            self.parameter(name).raw_value = share

    def semitones(self) -> float:
        return 48 * float(self.parameter("pitch").raw_value) - 24


def screenshot(session: Session, path: Path) -> None:
    """The Harmony page goes to `path`, and the other pictures beside it, at half its size."""
    set_lists = Path(os.environ["XDG_CONFIG_HOME"], "esola", "set-lists")
    set_lists.mkdir(parents=True)
    (set_lists / "Friday.toml").write_text(SET_LIST)

    def photograph(window: Window, name: str) -> None:
        picture = path.with_stem(name)
        time.sleep(3)
        window.photograph(picture)
        run("convert", picture, "-resize", f"{DEFAULT[0]}x", "-colors", 255, f"PNG8:{picture}")

    def pose(window: Window) -> None:
        time.sleep(2)
        window.drag(PITCH_KNOB, 0, -7 * POINTS_PER_SEMITONE)
        for _ in range(5):
            window.click(ZOOM_IN)
        window.open_page("harmony")
        session.sing_trio()
        # Until the drag has left the display of the notes.
        time.sleep(3)
        window.photograph(path)

        window.open_page("gig")
        for place in (OPEN_SET_LIST, FIRST_FILE, SECOND_SONG):
            window.click(place)
        session.parameter("threshold").raw_value = 0.45
        session.parameter("tune").raw_value = 1 / 4
        photograph(window, "gig")
        for page in ("tune", "setup"):
            window.open_page(page)
            photograph(window, page)
        window.open_page("time")
        for name, share, seconds in TIMING:
            session.parameter(name).raw_value = share
            time.sleep(seconds)
        photograph(window, "time")
        window.open_page("gig")
        window.click(STAGE_VIEW)
        photograph(window, "stage")

    session.edit(pose)


def check(session: Session, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)

    def photograph_pages(window: Window, size: str) -> None:
        for page in PAGES:
            window.open_page(page)
            window.photograph(folder / f"{size}-{page}.png")
        window.open_page(PAGES[-1])

    def use(window: Window) -> None:
        time.sleep(3)
        require(window.size() == DEFAULT, "the editor opens at its default size")
        window.drag(PITCH_KNOB, 0, -7 * POINTS_PER_SEMITONE)
        require(abs(session.semitones() - 7) < 0.01, "Pitch follows a drag to +7 st")
        picture = folder / "default.png"
        window.photograph(picture)
        mask = ["-fuzz", "25%", "-fill", "black", "+opaque", VOICE_COLOUR, "-threshold", "1%"]
        lane = ["-resize", f"{DEFAULT[0]}x", "-crop", WAVE_LANE]
        share = float(run("convert", picture, *lane, *mask, "-format", "%[fx:mean]", "info:"))
        require(share > 0.02, f"the display shows the voice, over {share:.0%} of its lane")
        session.sing_trio()
        photograph_pages(window, "default")
        window.drag((DEFAULT[0] - 6, DEFAULT[1] - 6), 120, 60)
        time.sleep(1)
        missed = np.subtract(window.size(), DEFAULT) - (120, 60)
        require(np.abs(missed).max() <= CORNER_POINTS, f"its corner drags it to {window.size()}")
        for name, size in (("largest", LARGEST), ("smallest", SMALLEST)):
            window.resize(size)
            window.photograph(folder / f"{name}.png")
            require(window.size() == size, f"it follows the host to the {name} size")
            photograph_pages(window, name)

    session.edit(use)
    sizes = []

    def glance(window: Window) -> None:
        time.sleep(0.4)
        sizes.append(window.size())

    for _ in range(REOPENINGS):
        session.edit(glance)
    require(sizes == [SMALLEST] * REOPENINGS, f"it reopens {REOPENINGS} times at the same size")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=["screenshot", "check"])
    parser.add_argument("bundle", type=Path)
    parser.add_argument("voice", type=Path)
    parser.add_argument("output", type=Path, help="the screenshot, or a folder for the check's")
    parser.add_argument("--scale", type=int, default=1, help="pixels per point")
    args = parser.parse_args()
    # A plugin that hangs must fail the check, and show where.
    faulthandler.dump_traceback_later(PATIENCE_S, exit=True)
    start_display(args.scale)
    # An empty config folder keeps the user's own presets out of the picture.
    with tempfile.TemporaryDirectory() as config:
        os.environ["XDG_CONFIG_HOME"] = config
        task = screenshot if args.task == "screenshot" else check
        task(Session(args.bundle, args.voice, args.scale), args.output)


if __name__ == "__main__":
    main()
