"""A feeds file: the terms of every feed, checked key by key, so that a mistake names its place."""

import difflib
import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from kdst_stream.model.errors import InputError
from kdst_stream.model.options import as_keys
from kdst_stream.model.terms import Asked, Terms
from kdst_stream.model.trees import COLOURS

USUAL_CAPACITY = "capacity"  # the column
MOST_FEEDS = 5000

_TOP = "capacity", "defaults", "feeds"
_KEYS = {"root", *Terms().to_dict()} - {"capacity", "budget", "weight", "ports"}
_NAMES = "root", "roots", "terminals"
_NUMBERS = {"k": int, "priority": int, "rate": float, "max_delay": float}


def feeds_in(table: Mapping[str, Any], source: str, capacity: object = None) -> dict[str, Asked]:
    """By name, the terms of each feed. A `capacity` that is given goes before the table's."""
    _require_known(table, _TOP, source, "")
    with naming(source, "capacity"):
        capacity = _capacity(
            table.get("capacity", USUAL_CAPACITY) if capacity is None else capacity
        )
    defaults = _terms(table.get("defaults", {}), source, "defaults")
    feeds = table.get("feeds")
    if not isinstance(feeds, Mapping):
        raise InputError(f"{source} has no feeds; each is a table such as [feeds.news]")
    if len(feeds) > MOST_FEEDS:
        raise InputError(f"{source} has {len(feeds):,} feeds, and the most is {MOST_FEEDS:,}")
    found: dict[str, Asked] = {}
    for name, own in feeds.items():
        # A feed loads each way that it uses, so it pays for each.
        terms = {"pay": "each-way", **defaults, **_terms(own, source, f"feeds.{name}")}
        with naming(source, f"feeds.{name}"):
            if not (isinstance(name, str) and name) or name.startswith("kdst:"):
                raise InputError("that is no name for a feed")
            if "rate" not in terms:
                raise InputError("it needs a rate, in the unit of the capacities")
        found[name] = terms | {"capacity": capacity}
    return found


@contextmanager
def naming(source: str, key: str) -> Iterator[None]:
    """Say where in the file an error of this block arose, and advise in its keys."""
    try:
        with as_keys(_KEYS):
            yield
    except InputError as error:
        raise InputError(f"{source}: {key}: {error}") from None


def _terms(table: object, source: str, place: str) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise InputError(f"{source}: {place} must be a table, such as [{place}]")
    _require_known(table, _KEYS, source, f"{place}.")
    if "root" in table and "roots" in table:
        raise InputError(f"{source}: {place}: give root or roots, not both")
    terms = {}
    for key, value in table.items():
        with naming(source, f"{place}.{key}"):
            term = "roots" if key == "root" else key
            terms[term] = Terms.of(**{term: _checked(key, value)}).to_dict()[term]
    return terms


def _checked(key: str, value: Any) -> Any:
    """What `Terms` would take on trust from a program."""
    if key in _NAMES:
        names = value if isinstance(value, list | tuple | Mapping) else [value]
        if not names or not all(type(name) in (str, int) and name != "" for name in names):
            raise InputError(f"must be a name or a list of names, not {value!r}")
        return names
    if key in _NUMBERS and isinstance(value, str):
        with suppress(ValueError):
            value = _NUMBERS[key](value)
    if key == "labels":
        is_sound = isinstance(value, Mapping) and value.keys() <= {*COLOURS}
        if not (is_sound and all(type(label) in (str, int) for label in value.values())):
            raise InputError('must be like { red = "239.1.1.1", blue = "239.1.2.1" }')
    elif key == "priority" and type(value) is not int:
        raise InputError(f"must be a whole number, not {value!r}")
    elif key in _NUMBERS and isinstance(value, bool):
        raise InputError(f"must be a number, not {value!r}")
    elif key in ("avoid", "risk_groups"):
        if not all(isinstance(x, str) for x in (value if isinstance(value, list) else [value])):
            raise InputError(f"must be text or a list of texts, not {value!r}")
    elif key == "rate" and value == "":
        raise InputError("must be a number above 0")
    return value


def _capacity(given: Any) -> str | float:
    """
    >>> _capacity("gbps"), _capacity("47"), _capacity(2.5)
    ('gbps', 47.0, 2.5)
    """
    try:
        number = float(given)
    except (TypeError, ValueError):
        if isinstance(given, str) and given.strip():
            return given
        number = math.nan
    if isinstance(given, bool) or not 0 <= number < math.inf:
        raise InputError(f"must be a column or a number from 0, not {given!r}")
    return number


def _require_known(table: Mapping[str, Any], known: Collection[str], source: str, at: str) -> None:
    for key in (key for key in table if key not in known):
        like = difflib.get_close_matches(str(key).lower().replace("-", "_"), known, 1)
        advice = f"did you mean {like[0]}?" if like else f"it may be {', '.join(sorted(known))}"
        raise InputError(f"{source}: {at}{key}: there is no such key here; {advice}")
