"""When today's answer holds all that a release's did: it may have more fields, never fewer."""

TERMS_OF_FORMATS_1_TO_3 = {
    "pay": "each-way",
    "site_cost": None,
    "risk_groups": None,
    "delay": None,
    "max_delay": None,
    "existing": None,
    "protected": None,
    "avoid": [],
    "trees": False,
}
"""What it meant that a design did not mention a term."""
PROOF = {"status", "lower_bound", "gap"}
UNORDERED = {"links", "sites", "red", "blue", "degraded", "exposed", "late", "conflicts"}
"""These come in the order of the network, which in Neo4j is any."""


def assert_covers(now, then, place="answer"):
    if isinstance(then, dict):
        assert isinstance(now, dict), place
        assert then.keys() <= now.keys(), f"{place} has lost {then.keys() - now.keys()}"
        for key, value in then.items():
            assert_covers(now[key], value, f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), f"{place} is {now}, and was {then}"
        if place.rpartition(".")[2] in UNORDERED:
            now, then = (sorted(entries, key=_identity) for entries in (now, then))
        for position, pair in enumerate(zip(now, then, strict=True)):
            assert_covers(*pair, f"{place}[{position}]")
    else:
        assert now == then, f"{place} is {now!r}, and was {then!r}"


def _identity(entry):
    if isinstance(entry, dict):
        return [entry.get(key) for key in ("id", "source", "terminal")]
    return entry


def without(fields, names):
    return {key: value for key, value in fields.items() if key not in names}


def assert_same_design(now, then):
    """Both are a design's JSON. Today's must spell out the terms that the release left unsaid."""
    assert_covers(now, without(then, {*PROOF, "format", "terms", "seconds"}), "design")
    terms = TERMS_OF_FORMATS_1_TO_3 | {"k": then["k"], "disjoint": then["disjoint"]}
    terms |= without(then.get("terms", {}), {"terminals"})  # those are compared above, by id
    if "," in (terms["risk_groups"] or ""):  # one column's name, which now needs quotes
        terms["risk_groups"] = f'"{terms["risk_groups"]}"'
    assert_covers(now["terms"], terms, "terms")
    assert now["format"] == 4
