"""Results as Markdown tables, ready for docs/performance.md."""

from collections.abc import Iterable, Sequence

from kdst_stream.cli.printing.console import gap_text
from kdst_stream.model.design import gap


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is measured."""
    print(f"\n### {title}\n")
    for row in [header, ["---"] * len(header)]:
        print("|", " | ".join(row), "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def excess(cost: float | None, reference: float) -> str:
    return "none" if cost is None else f"{max(0, cost / reference - 1):.2%}"


def proven_gap(run) -> str:
    """Of anything with a `cost` and a `lower_bound`."""
    return gap_text(gap(run.cost, run.lower_bound or 0))


def times(slow: float, fast: float) -> str:
    return f"{slow / fast:,.0f}x" if slow > 20 * fast else f"{slow / fast:.1f}x"
