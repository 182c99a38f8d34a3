"""Which links can be used both ways, by a column that says so or by what their ends are called.

A link is directed unless the data says otherwise, since a way back that is not there would give a
path that is not there.
"""

from kdst_stream.ingest.meanings import words_in
from kdst_stream.model.words import truth

# The names of columns of yes and no, in tiers: a higher tier has the better claim.
UNDIRECTED = ["undirected bidirectional duplex twoway", "isundirected isbidirectional"]
DIRECTED = ["directed", "oneway", "isdirected isoneway"]
GEPHI = {"undirected": True, "mutual": True, "directed": False}
BOTH_WAYS = GEPHI | {
    **dict.fromkeys(["both", "bothways", "twoway", "bidirectional", "bi", "duplex"], True),
    **dict.fromkeys(["oneway", "unidirectional", "uni", "simplex", "forward"], False),
}


def gives_direction(name: str) -> bool:
    """Whether a column with this name tells each link's direction."""
    return "".join(words_in(name)) in " ".join([*UNDIRECTED, *DIRECTED, "direction"]).split()


def is_undirected(name: str, cell: object) -> bool | None:
    """What a cell of such a column says, or None if it cannot be read.

    >>> is_undirected("oneway", "yes"), is_undirected("direction", "both")
    (False, True)
    """
    key = "".join(words_in(name))
    if key == "direction":
        return BOTH_WAYS.get("".join(words_in(str(cell))))
    said = truth(cell)
    return said if said is None else said != (key in " ".join(DIRECTED).split())


def are_sides(source: str, target: str) -> bool:
    """Whether ends are called A and Z, or A and B. Carriers name them so since neither is first.

    >>> are_sides("Site A", "Site Z"), are_sides("A_END", "Z_END"), are_sides("from", "to")
    (True, True, False)
    """
    near, far = ("".join(words_in(name)) for name in (source, target))
    if len(near) != len(far):
        return False
    differences = [letters for letters in zip(near, far, strict=True) if len(set(letters)) > 1]
    return differences in ([("a", "b")], [("a", "z")])
