"""Ids for links that have none."""

from collections import Counter
from collections.abc import Iterable, Sequence


def repeats(ids: Sequence[str]) -> bool:
    """Whether two links have one id. An empty one is no id."""
    return len(set(filter(None, ids))) + ids.count("") < len(ids)


def completed(ids: Sequence[str], ends: Iterable[tuple[object, object]]) -> list[str]:
    """Name each link whose id is empty after its ends, so that sorting a file renames none.

    >>> completed(["", "x", ""], [("r", "t")] * 3)
    ['r->t', 'x', 'r->t#2']
    """
    taken, parallel, names = set(ids), Counter[str](), []
    for name, (source, target) in zip(ids, ends, strict=True):
        if not name:
            name = pair = f"{source}->{target}"
            while name in taken:
                parallel[pair] += 1
                name = f"{pair}#{parallel[pair] + 1}"
            taken.add(name)
        names.append(name)
    return names
