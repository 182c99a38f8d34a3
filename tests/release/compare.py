"""When an answer still does for a client of the release: it may have more fields, never fewer."""

UNORDERED = {"links", "added", "removed", "changed", "relays", "losses", "behind"}
UNORDERED |= {"sites", "sites_added", "sites_removed", "slowdowns", "groups"}
"""Equal entries come in the order of the network, which in Neo4j is any."""
TIMINGS = {"seconds", "read", "solve", "write", "lag"}
LABELLING = {"round", "rounds_rerun", "changed", "cuts", "attempts"}
"""Equally cheap designs may label their rounds in several ways."""
COLOURING = {"red", "blue", "red_delay", "blue_delay"}
"""A design may be split into two trees in several ways."""
PROSE = {"notes", "findings"}
"""These are for people, and always free."""


def assert_covers(now, then, free=TIMINGS, place="answer"):
    """Fields named in `free` need only keep their type, and their entries' fields."""
    name = place.rpartition(".")[2]
    if isinstance(then, dict):
        assert isinstance(now, dict), place
        assert then.keys() <= now.keys(), f"{place} has lost {then.keys() - now.keys()}"
        for key, value in then.items():
            assert_covers(now[key], value, free, f"{place}.{key}")
    elif name in free or name in PROSE:
        assert type(now) is type(then), place
        if isinstance(then, list) and then and isinstance(then[0], dict):
            assert all(entry.keys() >= then[0].keys() for entry in now), place
    elif isinstance(then, list):
        assert isinstance(now, list), place
        assert len(now) == len(then), f"{place} is {now}, and was {then}"
        if name in UNORDERED:
            assert list(map(_rank, now)) == list(map(_rank, then)), place
            now, then = (sorted(entries, key=_identity) for entries in (now, then))
        for position, pair in enumerate(zip(now, then, strict=True)):
            assert_covers(*pair, free, f"{place}[{position}]")
    else:
        assert (now, type(now)) == (then, type(then)), f"{place} is {now!r}, and was {then!r}"


def _rank(entry):
    return isinstance(entry, dict) and [entry.get(key) for key in ("terminals", "cut_off", "after")]


def _identity(entry):
    if isinstance(entry, dict):
        return [entry.get(key) for key in ("id", "source", "terminal")]
    return entry
