"""Results as Markdown tables, and their places on the page of figures.

The page marks each place with `<!-- bench: NAME -->` and `<!-- /bench -->`. What stands between
the two is replaced, and the prose round them is left alone.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Each row is printed as soon as it is measured."""

    def line(cells: Sequence[object]) -> str:
        text = f"| {' | '.join(map(str, cells))} |"
        print(text, flush=True)
        return text

    return "\n".join([line(header), line(["---"] * len(header)), *map(line, rows)])


def with_figures(page: str, name: str, figures: str) -> str:
    place = re.search(rf"<!-- bench: {name} -->\n(.*?)<!-- /bench -->", page, re.DOTALL)
    if not place:
        raise SystemExit(f"{PAGE} has no place for {name!r}")
    return f"{page[: place.start(1)]}\n{figures}\n\n{page[place.end(1) :]}"


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def ratio(figure: float, baseline: float) -> str:
    times = figure / baseline
    digits = f"{times:,.0f}" if times >= 10 else f"{times:.2g}"
    return f"{digits}\N{MULTIPLICATION SIGN}"


def beside(seconds: float, baseline: float) -> str:
    return f"{duration(seconds)} ({ratio(seconds, baseline)})"


def excess(cost: float, reference: float) -> str:
    return f"{cost / reference - 1:.2%}"


def proven_gap(cost: float, bound: float | None) -> str:
    if not bound:
        return "unknown"
    return "0" if bound == cost else f"{1 - bound / cost:.2%}"
