"""Prints results as Markdown tables."""

from collections.abc import Sequence

from scoring import index
from tasks import Scores


def table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    rule = ["---"] + ["---:"] * (len(head) - 1)
    print(*(f"| {' | '.join(row)} |" for row in (head, rule, *rows)), "", sep="\n", flush=True)


def quality(
    title: str, results: dict[str, Scores], peers: Sequence[Scores], measures: Sequence[str]
) -> None:
    names = [name for name in measures if name in peers[0]]
    rows = []
    for system, scores in results.items():
        shown = {name: scores[name] for name in names}
        rows.append([system, *(f"{value:.2f}" for value in (*shown.values(), index(shown, peers)))])
    table([title, *names, "Index"], rows)


def by_task(results: dict[str, dict[str, Scores]], measure: str) -> None:
    """Takes each system's scores, by task."""
    names = list(next(iter(results.values())))
    rows = [[task, *(f"{s[name][measure]:.2f}" for name in names)] for task, s in results.items()]
    table([measure, *names], rows)


def degraded(results: dict[str, tuple[Scores, Scores]], measures: Sequence[str]) -> None:
    """Takes our scores and Sonic's, by condition."""
    rows = []
    for condition, (ours, sonic) in results.items():
        pairs = [f"{ours[m]:.2f} / {sonic[m]:.2f}" if m in ours else "" for m in measures]
        rows.append([condition, *pairs, f"{index(ours, [sonic]):.2f}"])
    table(["ESOLA / Sonic", *measures, "Index against Sonic"], rows)
