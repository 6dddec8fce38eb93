"""Scores ESOLA, its peers and the papers' baselines on a folder of recordings."""

import argparse
import json
import subprocess
import sys
from pathlib import Path

import clips
import spectrograms
import systems
import tables
from conditions import CONDITIONS
from jobs import DEGRADED_TASKS, JOBS, VOICE_PEERS, VSOLA_TASKS
from scoring import score_all
from tasks import EvalError, Scores, Task

ROOT = Path(__file__).resolve().parent.parent
NAMES = [*JOBS, "vsola", "degraded", "spectrograms"]
DEFAULT_NAMES = ["stretch", "pitch", "live", "degraded", "spectrograms"]
DRAWN = {"stretch": Task(stretch=2), "pitch": Task(semitones=4)}


def build(*arguments: str) -> Path:
    """Builds one program, so that no stale one is scored, and says where Cargo put it."""
    command = ["cargo", "build", "--release", "--quiet", "--no-default-features", *arguments]
    command += ["--message-format=json-render-diagnostics"]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode:
        raise EvalError("the build failed")
    messages = map(json.loads, done.stdout.splitlines())
    return Path(next(m["executable"] for m in messages if m.get("executable")))


def baselines(*methods: str) -> list[systems.System]:
    return systems.baselines(build("--package=esola-bench", "--bin=baseline"), methods)


def stored_scores(path: Path, name: str) -> dict[str, Scores]:
    try:
        stored = json.loads(path.read_text())[name]
        return {peer.name: stored[peer.name] for peer in JOBS[name].peers}
    except (ValueError, KeyError, TypeError) as error:
        raise EvalError(f"{path} does not hold every peer's scores for {name}") from error


def quality(name: str, folder: Path, binary: Path, peers_file: Path | None) -> None:
    job = JOBS[name]
    recordings = clips.find(folder, job.kinds)
    entrants = [systems.ours(binary, job.flags), systems.ours_with_foresight(binary, job.flags)]
    entrants += job.peers
    entrants += baselines(*job.baselines) if job.baselines else []
    print(f"{len(recordings)} clips: {'; '.join(map(str, job.tasks))}.\n", flush=True)
    known = stored_scores(peers_file, name) if peers_file else {}
    known |= score_all([s for s in entrants if s.name not in known], job.tasks, recordings)
    results = {system.name: known[system.name] for system in entrants}
    tables.quality(name, results, [results[peer.name] for peer in job.peers], job.measures)


def vsola(folder: Path) -> None:
    recordings = clips.find(folder, clips.MUSIC)
    entrants = baselines("saola", "vsola")
    print(f"{len(recordings)} clips.\n", flush=True)
    rows = {str(task): score_all(entrants, [task], recordings) for task in VSOLA_TASKS}
    rows["The music job's tasks"] = score_all(entrants, JOBS["music"].tasks, recordings)
    tables.by_task(rows, "spectrum")


def degraded(folder: Path, binary: Path) -> None:
    recordings = clips.find(folder, clips.VOICE)
    ours = systems.ours(binary, ())
    print(f"{len(recordings)} clips: {'; '.join(map(str, DEGRADED_TASKS))}.\n", flush=True)
    results = {}
    for condition in CONDITIONS:
        scores = score_all([ours, systems.SONIC], DEGRADED_TASKS, recordings, condition)
        results[condition] = (scores[ours.name], scores[systems.SONIC.name])
    tables.degraded(results, JOBS["pitch"].measures)


def draw(clip: Path, binary: Path, images: Path) -> None:
    entrants = [systems.ours(binary, ()), *VOICE_PEERS, *baselines("esola")]
    for name, task in DRAWN.items():
        path = images / f"spectrograms-{name}.jpg"
        spectrograms.draw(clip, entrants, task, path)
        print(f"Wrote {path}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="eval/run", description=__doc__)
    parser.add_argument(
        "folder",
        type=Path,
        help="WAV or FLAC files, here or in speech/, singing/, hard/ and music/ below",
    )
    parser.add_argument(
        "jobs",
        nargs="*",
        default=DEFAULT_NAMES,
        help=f"any of {', '.join(NAMES)} (default: {' '.join(DEFAULT_NAMES)})",
    )
    parser.add_argument("--esola", type=Path, help="score this program instead of building one")
    parser.add_argument("--peers", type=Path, help="the peers' scores on this folder, if known")
    parser.add_argument("--clip", type=Path, help="the recording to draw (default: the first)")
    parser.add_argument(
        "--images", type=Path, default=ROOT / "target/eval", help="the folder to draw in"
    )
    args = parser.parse_intermixed_args()
    if unknown := [name for name in args.jobs if name not in NAMES]:
        parser.error(f"no job is called {unknown[0]}; choose from {', '.join(NAMES)}")
    if not args.folder.is_dir():
        parser.error(f"{args.folder} is not a folder")
    if args.esola and not args.esola.is_file():
        parser.error(f"{args.esola} is not a file")

    for name in args.jobs:
        if name == "vsola":  # It scores only baselines, so it need not wait for our build.
            vsola(args.folder)
            continue
        binary = args.esola.resolve() if args.esola else build("--features=cli", "--bin=esola")
        if name == "degraded":
            degraded(args.folder, binary)
        elif name == "spectrograms":
            draw(args.clip or clips.find(args.folder, clips.VOICE)[0], binary, args.images)
        else:
            quality(name, args.folder, binary, args.peers)


if __name__ == "__main__":
    try:
        main()
    except (EvalError, OSError) as error:
        sys.exit(f"eval: {error}")
