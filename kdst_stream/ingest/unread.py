"""Columns that were not read, but look as if they mattered.

A design that passes over a column of fees, or of links to be removed, is wrong without any sign of
it. So each spare column is judged by its name, and then by its cells. If it might change the
answer, that is an ambiguity, and its text offers both ways on: to read it, and to leave it.
"""

import re
from collections.abc import Iterator

from kdst_stream.ingest.costs import is_rate
from kdst_stream.ingest.meanings import (
    asks,
    has_numbers,
    holds_delay,
    holds_groups,
    is_serial,
    likely_meaning,
    may_hold_groups,
    port_end,
    words_in,
)
from kdst_stream.ingest.states import avoiding, state_column
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity, Reading, Spare
from kdst_stream.model.terms import Terms, with_commas
from kdst_stream.model.words import some, truth

_GOING = re.compile("remov|delet|drop|ceas|cancel|retir|decom|disconn|terminat", re.IGNORECASE)
_ONE_WAY = re.compile("^(is)?directed|unidir|oneway|simplex")
_NO_COST = {
    "id", "no", "number", "code", "date", "year", "time", "created", "updated", "count", "vlan",
    "mtu", "asn", "availability", "lanes", "pos", "x", "y", "lat", "lon", "latitude", "longitude",
}  # fmt: skip
_LEVELS = {"low", "medium", "med", "moderate", "high", "critical", "none", "l", "m", "h"}  # of risk


class OfATable(Spare):
    """A column that the user can give any role. Neo4j has fewer roles for its properties."""


def unread(column: Spare, reading: Reading, terms: Terms) -> Iterator[Ambiguity]:
    """Each ambiguity names the column, so it lapses if a term or a question turns out to use it."""
    if column.of_links:
        found = [
            *_units(column, reading),
            *_costs(column, reading),
            *_directions(column, reading),
            *_relationship_types(column),
            *_built(column, terms),
        ]
    else:
        found = list(_terminals(column, reading))
    source = f"{reading.source}: " if reading.source else ""
    for ambiguity in *found, *_states(column, reading), *_groups(column, terms):
        yield ambiguity._replace(text=source + ambiguity.text, column=column.name)


# Of links


def _units(column: Spare, reading: Reading) -> Iterator[Ambiguity]:
    """A `length unit` with both km and m makes the lengths unfit to be added."""
    if likely_meaning(column.name) != "unit" or not reading.cost or "unit" in reading.settled:
        return
    measured = "".join(words_in(column.name)[:-1])
    if measured in "".join(words_in(reading.cost)) and len(column.sample) > 1:
        advice = f"give {reading.cost!r} in one unit, or use {_ignoring(column)}"
        yield Ambiguity("cost", f"{_has(column)}, and is not read; {advice}")


def _costs(column: Spare, reading: Reading) -> Iterator[Ambiguity]:
    if "cost" in reading.settled or not (reading.cost or reading.default_cost):
        return
    name, as_it_is = column.name, _as_role("cost", reading.cost or "")
    if likely_meaning(name) == "reverse cost" and has_numbers(column.sample):
        advice = f"give each way its own row, or use {as_it_is} if both ways cost the same"
        yield Ambiguity("cost", f"{name!r} is not read; {advice}")
    elif _rivals_the_cost(name, reading) and has_numbers(column.sample):
        now = repr(reading.cost) if reading.cost else reading.default_cost
        advice = f"use {_as_role('cost', name)} or {as_it_is}"
        if is_rate(name):
            advice = f"add a column 'cost' with each link's whole price, or use {as_it_is}"
        yield Ambiguity("cost", f"{now} is each link's cost, but {name!r} could give it; {advice}")


def _rivals_the_cost(name: str, reading: Reading) -> bool:
    """The weaker the claim of what is the cost now, the more names can rival it."""
    meaning, words = likely_meaning(name), set(words_in(name))
    if likely_meaning(reading.cost or "") == "cost":
        return False
    if meaning == "cost":
        return True
    if reading.cost:  # a length. Two lengths say the same, but a routing metric does not
        is_an_amount = meaning == "amount" and words.isdisjoint({*_NO_COST, "term", "loss"})
        return is_an_amount or not words.isdisjoint({"metric", "weight"})
    if reading.default_cost == "its geodesic length":  # a map has many columns of numbers
        return False
    has_a_sense = is_serial(name) or port_end(name) or holds_groups(name) or holds_delay(name)
    is_unknown = meaning in (None, "amount") and not has_a_sense and words.isdisjoint(_NO_COST)
    return is_unknown or meaning == "length"


def _directions(column: Spare, reading: Reading) -> Iterator[Ambiguity]:
    is_settled = reading.settled & {"directed", "undirected"}
    if likely_meaning(column.name) != "direction" or is_settled or not column.sample:
        return
    role = "directed" if _ONE_WAY.search("".join(words_in(column.name))) else "undirected"
    offer = _offer(column, role) if _is_yes_or_no(column) else ""
    either = f"{option('undirected', False)} or {option('undirected', True)}"
    advice = f"{offer}decide for all links with {either}"
    yield Ambiguity("direction", f"{_has(column)}, and is not read; {advice}")


def _relationship_types(column: Spare) -> Iterator[Ambiguity]:
    """An export from Neo4j has every relationship, and an OWNS is no fibre."""
    if column.name.lower() in (":type", "_type") and len(column.sample) > 1:
        only = option("avoid", [f"{column.name}!={column.sample[0]}"])
        advice = f"keep one with {only}, or all with {_ignoring(column)}"
        yield Ambiguity("columns", f"the relationships have the types {_shown(column)}; {advice}")


def _built(column: Spare, terms: Terms) -> Iterator[Ambiguity]:
    if terms.existing or "existing" in terms.given:
        return
    name, meaning, none = column.name, likely_meaning(column.name), option("existing", "")
    if meaning == "existing" and not asks(name, "existing"):  # `built by us`, `to be built`
        if _is_yes_or_no(column) and any(map(truth, column.sample)):
            advice = f"use {option('existing', name)} if its yes says so, or else {none}"
            yield Ambiguity("columns", f"{name!r} may tell which links are built; {advice}")
    elif meaning in ("type", "action"):
        built = [cell for cell in column.sample if str(cell).lower() in ("existing", "built")]
        if built:
            advice = f"add a column 'existing' with yes for those, or pay for all with {none}"
            yield Ambiguity("columns", f"{name!r} calls some links {built[0]!r}; {advice}")


# Of nodes


def _terminals(column: Spare, reading: Reading) -> Iterator[Ambiguity]:
    name, meaning = column.name, likely_meaning(column.name)
    if meaning == "terminal" and "terminal" not in reading.settled and column.sample:
        offer = f"{_as_role('terminal', name)}, or " if _is_yes_or_no(column) else ""
        advice = f"use {offer}{option('terminals')} to name them"
        yield Ambiguity("terminals", f"{name!r} may mark the terminals; {advice}")
    elif meaning == "type" or name.lower() in (":label", "role"):
        if kinds := [x for x in map(str, column.sample) if likely_meaning(x) == "terminal"]:
            text = f"{name!r} has {kinds[0][:40]!r}, which may mark the terminals"
            offer = _offer(column, "role") if kinds[0].lower() == "terminal" else ""
            yield Ambiguity("terminals", f"{text}; {offer}name them with {option('terminals')}")
    elif meaning == "k" and "k" not in reading.settled and has_numbers(column.sample):
        advice = f"use {_as_role('k', name)} or {_ignoring(column)}"
        yield Ambiguity("columns", f"{name!r} may be the paths that a node wants; {advice}")


# Of either


def _states(column: Spare, reading: Reading) -> Iterator[Ambiguity]:
    """A column of states is spare only where it could not be applied."""
    if "up" in reading.settled:
        return
    name, meaning = column.name, likely_meaning(column.name)
    is_dated = not {"date", "on", "at"}.isdisjoint(words_in(name))
    if meaning == "ending" and is_dated and column.sample:
        advice = f"mark those as down, and use {_ignoring(column)}"
        yield Ambiguity("values", f"{_has(column)}, so some may be out of service; {advice}")
    going = []
    if states := state_column(name, column.of_links):
        going = [str(cell) for cell in column.sample if states.read(cell) != "up"]
    elif meaning == "action":
        going = [str(cell) for cell in column.sample if _GOING.match(str(cell))]
    if going:
        text = f"{name!r} has {some(list(map(repr, going)))}, and is not read as a state"
        advice = f"{avoiding(name, going)} keeps off that, and {_as_role('up', '')} uses it"
        yield Ambiguity("values", f"{text}; {advice}", values=going)


def _groups(column: Spare, terms: Terms) -> Iterator[Ambiguity]:
    """A `risk` names groups unless it has only yes and no, numbers, or levels such as high."""
    if "risk_groups" in terms.given or not may_hold_groups(column.name):
        return
    words = (cell for cell in column.sample if truth(cell) is None and not has_numbers([cell]))
    if any(str(word).strip().lower() not in _LEVELS for word in words):
        with_it = option("risk_groups", with_commas([*terms.group_columns, column.name]))
        text = f"{_has(column)}, which may be groups that fail together"
        yield Ambiguity("columns", f"{text}; use {with_it}, or {_ignoring(column)}")


# Pieces of the texts


def _as_role(role: str, name: str) -> str:
    return option("columns", {role: name})


def _offer(column: Spare, role: str) -> str:
    """The start of some advice, if the column can be given this role."""
    return f"use {_as_role(role, column.name)}, or " if isinstance(column, OfATable) else ""


def _ignoring(column: Spare) -> str:
    return option("ignore", column.name)


def _shown(column: Spare) -> str:
    return some([repr(str(cell)[:40]) for cell in column.sample])


def _has(column: Spare) -> str:
    return f"{column.name!r} has {_shown(column)}"


def _is_yes_or_no(column: Spare) -> bool:
    return None not in map(truth, column.sample)
