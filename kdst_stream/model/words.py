"""Yes and no as people write them, and how a message lists things. Every reader shares these."""

from collections.abc import Sequence

from kdst_stream.model.types import Condition

YES = frozenset(["true", "yes", "y", "t", "1", "1.0", "x", "wahr", "vrai", "ja", "oui"])
NO = frozenset(["false", "no", "n", "f", "0", "0.0", "-", "falsch", "faux", "nein", "non"])

# The states of a link or a node. One that is only planned is in neither set: it may be for sale.
UP = (YES - {"x"}) | {
    "up", "on", "ok", "active", "enabled", "online", "live", "lit", "working", "available",
    "connected", "operational", "in service", "running", "healthy", "drained", "inservice",
    "operating", "rfs", "commissioned", "provisioned",
    "discovered", "in use", "in operation", "production", "normal", "good", "functional",
    "existing", "built", "installed", "aktiv", "in betrieb", "actif", "en service", "activo",
}  # fmt: skip
DOWN = (NO - {"-"}) | {
    "down", "off", "failed", "failure", "fault", "faulty", "inactive", "disabled", "offline",
    "dead", "cut", "broken", "unavailable", "disconnected", "out of service", "outage",
    "maintenance", "decommissioned", "decommissioning", "retired", "shutdown", "admin down",
    "deprovisioning", "deprovisioned", "ceased", "cancelled", "canceled", "terminated", "removed",
    "deleted", "abandoned", "not connected", "notconnect", "lower layer down", "outofservice",
    "under maintenance", "in maintenance", "not in service", "administratively down", "disused",
    "decom", "oos", "out of order",
    "damaged", "inaktiv", "außer betrieb", "defekt", "hors service", "inactivo",
}  # fmt: skip


def is_blank(value: object) -> bool:
    """Whether a cell holds nothing: None, empty text, NaN, or pandas' NA or NaT."""
    if isinstance(value, str):
        return not value.strip()
    if isinstance(value, float):
        return value != value
    return value is None or str(value) in ("nan", "<NA>", "NaT")


def truth(value: object) -> bool | None:
    """Yes or no. None if the value is blank or says neither: tell those apart with `is_blank`.

    >>> truth(" Yes"), truth(0), truth("maybe")
    (True, False, None)
    """
    return _meaning(str(value), YES, NO)


def is_up(value: object) -> bool | None:
    """Like `truth`, for the state of a link or a node.

    >>> is_up("ACTIVE"), is_up("out_of_service"), is_up(False), is_up("planned")
    (True, False, False, None)
    """
    return _meaning(str(value).replace("_", " ").replace("-", " "), UP, DOWN)


def condition(value: object) -> Condition | None:
    """Like `is_up`, which takes a drained part for one that is up.

    >>> condition(" Drained"), condition("failed"), condition(1), condition("planned")
    ('drained', 'down', 'up', None)
    """
    if str(value).strip().lower() == "drained":
        return "drained"
    return None if (up := is_up(value)) is None else "up" if up else "down"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(texts: Sequence[str], most: int = 3) -> str:
    """The first few of many.

    >>> some("abcde")
    'a, b, c and 2 more'
    """
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def _meaning(text: str, yes: frozenset[str], no: frozenset[str]) -> bool | None:
    word = text.strip().lower()
    return True if word in yes else False if word in no else None
