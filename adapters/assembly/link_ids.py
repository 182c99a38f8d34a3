"""An id for each link, by which edits, saved designs and exports can name it.

The file's own ids count if they tell the links apart. A sheet that gives one id to links between
different nodes has a mistake, and is refused. Graph formats often number the edges afresh for each
pair of nodes; there the ids are dropped, and every link is named after its ends.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, repeat

import numpy as np

from kdst_stream.adapters.tables.columns import column_option
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Contents
from kdst_stream.model.budget import Progress
from kdst_stream.model.network import Network
from kdst_stream.model.types import Ints


def link_ids(
    contents: Contents,
    ends: Ints,
    first: Ints,
    names: Sequence[str],
    settings: FileSettings,
    note: Progress,
) -> list[str]:
    """By row. One whose `first` is an earlier row is a part of that link, and may share its id."""
    links = contents.links
    column = links.column("id")
    ids: list[str] = [""] * links.size if column is None else column.tolist()
    if all(ids) and not repeats(ids):
        return ids
    is_part = first != np.arange(len(first))
    if settings.literal:  # mirrors with one id had all links named after their ends
        is_part &= ends[0] == ends[0, first]
    for row in np.flatnonzero(is_part).tolist():
        ids[row] = ""
    if repeats(ids):
        if contents.from_sheet and not _repeat_only_in_parallel(ids, ends):
            links.check_unique(ids, "link", f"; to use no ids, say {column_option(id='')}")
        if not contents.made:
            note(f"{links.name} repeats link ids, so its links are named after their ends")
        ids = [""] * links.size
    if all(ids):
        return ids
    sources, targets = (map(names.__getitem__, end.tolist()) for end in ends)
    return completed(ids, zip(sources, targets, strict=True))


def further_ids(live: Network, left_out: Contents, ends: Ints) -> list[str]:
    """Ids for the rows that are left out. Those of the others do not depend on them."""
    column, taken = left_out.links.column("id"), set(live.link_ids)
    ids = list(live.link_ids)
    for own in [""] * ends.shape[1] if column is None else column.tolist():
        ids.append("" if own in taken else own)
        taken.add(own)
    pairs = ((live.nodes[source], live.nodes[target]) for source, target in ends.T.tolist())
    return completed(ids, chain(repeat(("", ""), len(live.link_ids)), pairs))[len(live.link_ids) :]


def _repeat_only_in_parallel(ids: Sequence[str], ends: Ints) -> bool:
    between: dict[str, list[int]] = {}
    pairs = zip(ids, np.sort(ends, axis=0).T.tolist(), strict=True)
    return all(between.setdefault(link, pair) == pair for link, pair in pairs if link)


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
