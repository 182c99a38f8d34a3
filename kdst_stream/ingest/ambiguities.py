"""What is ambiguous in a problem. Every run looks for all of it; `check` looks further.

A reader doubts what only it can see. The rest is found here, from the columns that have no role and
from the names, so it is the same for every source.
"""

import re
import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher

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
    words_of,
)
from kdst_stream.ingest.names import Misnamed, ids_that_are_labels, without_accents
from kdst_stream.ingest.posing import as_flag
from kdst_stream.ingest.states import avoiding, state_column
from kdst_stream.model.columns import Rule, Separated, folded, groups_of, named_column
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Ambiguity, Reading, Spare
from kdst_stream.model.terms import Terms, with_commas
from kdst_stream.model.words import some, truth

_GOING = re.compile("remov|delet|drop|ceas|cancel|retir|decom|disconn|terminat", re.IGNORECASE)
_NO_COST = {
    "id", "no", "number", "code", "date", "year", "time", "created", "updated", "count", "vlan",
    "mtu", "asn", "availability", "lanes", "pos", "x", "y", "lat", "lon", "latitude", "longitude",
}  # fmt: skip
_LEVELS = {"low", "medium", "med", "moderate", "high", "critical", "none", "l", "m", "h"}
_NEARLY = 0.75
_LISTED = 20


class OfATable(Spare):
    """A column that `--column` can give any role. Neo4j has fewer roles for its properties."""


def ambiguities(problem: Problem, used: Sequence[str] = ()) -> list[Ambiguity]:
    """`used` are the columns that a question names."""
    network, terms, reading = problem.network, problem.terms, problem.network.reading
    found = [
        *reading.ambiguities,
        *(ambiguity for column in reading.spare for ambiguity in _of_column(column, problem)),
        *_of_terms(problem),
        *_of_roots(problem),
    ]
    if "names" not in reading.settled:
        placed = [ambiguity.text for ambiguity in reading.ambiguities]  # a table knows the line
        misnamed = Misnamed.among(network.nodes).ambiguities()
        found += [
            ambiguity
            for ambiguity in misnamed
            if not any(ambiguity.text in text for text in placed)
        ]
    if not problem.wants.any() and terms.terminals != {}:
        found.append(
            Ambiguity("reach", "there is no terminal; name some with --terminals, or all as '*'")
        )
    lapsed = reading.settled & {"names", "direction"}
    if terms.terminals is not None or network.wants.any():
        lapsed |= {"terminals"}
    found = [d for d in found if d.topic not in lapsed and not has_lapsed(d, terms, used)]
    found = [ambiguity for ambiguity in found if not _is_of_bystanders(ambiguity, problem)]
    return [ambiguity._replace(harmless=True) for ambiguity in found] if reading.literal else found


def _is_of_bystanders(ambiguity: Ambiguity, problem: Problem) -> bool:
    """Whether a doubt is about nodes that might be joined better, of which none needs a path."""
    if ambiguity.topic != "reach" or not ambiguity.values:
        return False
    nodes = [problem.network.node_index.get(node) for node in ambiguity.values]
    return not any(node is None or node in problem.roots or problem.wants[node] for node in nodes)


def ambiguities_of_names(network: Network, asked: Terms) -> list[Ambiguity]:
    """Of roots and terminals as the user has just named them, before they are looked up."""
    if "names" in network.reading.settled:
        return []
    return list(ids_that_are_labels(network, [*asked.roots, *(asked.terminals or ())]))


def refuse(found: Iterable[Ambiguity]) -> None:
    """Raise InputError, with a line for each doubt that could change the answer."""
    if texts := list(
        dict.fromkeys(ambiguity.text for ambiguity in found if not ambiguity.harmless)
    ):
        raise InputError("\n".join(abridged(texts)))


def abridged(lines: Sequence[str], most: int = _LISTED) -> list[str]:
    rest = [f"and {len(lines) - most:,} more such faults"] if len(lines) > most else []
    return [*lines[:most], *rest]


def has_lapsed(ambiguity: Ambiguity, terms: Terms, used: Sequence[str] = ()) -> bool:
    if ambiguity.column is None:
        return False
    column = folded(ambiguity.column)
    flag = {folded(name): flag for name, flag in terms.columns.items()}.get(column)
    if flag != "--avoid":
        return flag is not None or column in map(folded, used)
    rules = [rule for rule in terms.rules if folded(rule.key) == column]
    return all(any(rule.matches(value) for rule in rules) for value in ambiguity.values)


# Columns that have no role


def _of_column(column: Spare, problem: Problem) -> Iterator[Ambiguity]:
    reading = problem.network.reading
    source = f"{reading.source}: " if reading.source else ""
    if column.of_links:
        found = [*_of_cost(column, reading), *_of_links(column, problem.terms, reading)]
    else:
        found = list(_of_nodes(column, reading))
    for ambiguity in *found, *_of_states(column, reading), *_of_risks(column, problem.terms):
        yield ambiguity._replace(text=source + ambiguity.text, column=column.name)


def _flag(role: str, name: str | None) -> str:
    return f"--column {role}={shlex.quote(name) if name else ''}"


def _offer(column: Spare, role: str) -> str:
    """The start of some advice, if the column can be given this role."""
    return f"use {_flag(role, column.name)}, or " if isinstance(column, OfATable) else ""


def _ignoring(column: Spare) -> str:
    return f"--ignore {shlex.quote(column.name)}"


def _shown(column: Spare) -> str:
    return some([repr(str(cell)[:40]) for cell in column.sample])


def _of_cost(column: Spare, reading: Reading) -> Iterator[Ambiguity]:
    name, meaning = column.name, likely_meaning(column.name)
    if meaning == "unit" and reading.cost and "unit" not in reading.settled:
        of = "".join(words_in(name)[:-1])
        if of in "".join(words_in(reading.cost)) and len(column.sample) > 1:
            advice = f"give {reading.cost!r} in one unit, or use {_ignoring(column)}"
            yield Ambiguity("cost", f"{name!r} has {_shown(column)}, and is not read; {advice}")
    if "cost" in reading.settled or not (reading.cost or reading.default_cost):
        return
    kept = _flag("cost", reading.cost)
    if meaning == "reverse cost" and has_numbers(column.sample):
        advice = f"give each way its own row, or use {kept} if both ways cost the same"
        yield Ambiguity("cost", f"{name!r} is not read; {advice}")
    elif _may_be_the_cost(column, reading):
        now = f"{reading.cost!r} is" if reading.cost else f"{reading.default_cost} is"
        advice = f"use {_flag('cost', name)} or {kept}"
        if is_rate(name):
            advice = f"add a column 'cost' with each link's whole price, or use {kept}"
        yield Ambiguity("cost", f"{now} each link's cost, but {name!r} could give it; {advice}")


def _may_be_the_cost(column: Spare, reading: Reading) -> bool:
    name, meaning, words = column.name, likely_meaning(column.name), set(words_in(column.name))
    if likely_meaning(reading.cost or "") == "cost":
        is_rival = False
    elif meaning == "cost":
        is_rival = True
    elif reading.cost:  # two lengths say the same, but a routing metric does not
        is_an_amount = meaning == "amount" and words.isdisjoint({*_NO_COST, "term", "loss"})
        is_rival = is_an_amount or not words.isdisjoint({"metric", "weight"})
    else:
        has_a_sense = is_serial(name) or port_end(name) or holds_groups(name) or holds_delay(name)
        is_unknown = meaning in (None, "amount") and not has_a_sense and words.isdisjoint(_NO_COST)
        is_drawn = reading.default_cost == "its geodesic length"  # a map has many such columns
        is_rival = not is_drawn and (is_unknown or meaning == "length")
    return is_rival and has_numbers(column.sample)


def _of_links(column: Spare, terms: Terms, reading: Reading) -> Iterator[Ambiguity]:
    name, meaning = column.name, likely_meaning(column.name)
    if meaning == "direction" and not reading.settled & {"directed", "undirected"}:
        if column.sample:
            offer = "" if None in map(truth, column.sample) else _offer(column, _asked_way(name))
            advice = f"{offer}decide for all links with --directed or --undirected"
            yield Ambiguity(
                "direction", f"{name!r} has {_shown(column)}, and is not read; {advice}"
            )
    elif name.lower() in (":type", "_type") and len(column.sample) > 1:
        only = shlex.quote(f"{name}!={column.sample[0]}")
        advice = f"keep one with --avoid {only}, or all with {_ignoring(column)}"
        yield Ambiguity("columns", f"the relationships have the types {_shown(column)}; {advice}")
    elif meaning == "existing" and not terms.existing and "existing" not in terms.given:
        said = set(map(truth, column.sample))
        if True in said and None not in said and not asks(name, "existing"):
            advice = f"use --existing {shlex.quote(name)} if its yes says so, or else --existing="
            yield Ambiguity("columns", f"{name!r} may tell which links are built; {advice}")
    elif meaning in ("type", "action") and not terms.existing and "existing" not in terms.given:
        built = [cell for cell in column.sample if str(cell).lower() in ("existing", "built")]
        advice = "add a column 'existing' with yes for those, or pay for all with --existing="
        for cell in built[:1]:
            yield Ambiguity("columns", f"{name!r} calls some links {cell!r}; {advice}")


def _asked_way(name: str) -> str:
    is_one_way = re.search("^(is)?directed|unidir|oneway|simplex", "".join(words_in(name)))
    return "directed" if is_one_way else "undirected"


def _of_risks(column: Spare, terms: Terms) -> Iterator[Ambiguity]:
    if "risk_groups" in terms.given or not may_hold_groups(column.name):
        return
    cells = (cell for cell in column.sample if truth(cell) is None and not has_numbers([cell]))
    if any(str(cell).strip().lower() not in _LEVELS for cell in cells):
        flag = as_flag("risk_groups", with_commas([*terms.group_columns, column.name]))
        text = f"{column.name!r} has {_shown(column)}, which may be groups that fail together"
        yield Ambiguity("columns", f"{text}; use {flag}, or {_ignoring(column)}")


def _of_states(column: Spare, reading: Reading) -> Iterator[Ambiguity]:
    """A column of states is spare only where it could not be applied."""
    if "up" in reading.settled:
        return
    is_dated = not {"date", "on", "at"}.isdisjoint(words_in(column.name))
    if likely_meaning(column.name) == "ending" and is_dated and column.sample:
        text = f"{column.name!r} has {_shown(column)}, so some may be out of service"
        yield Ambiguity("values", f"{text}; mark those as down, and use {_ignoring(column)}")
    if states := state_column(column.name, column.of_links):
        going = [str(cell) for cell in column.sample if states.read(cell) != "up"]
    elif likely_meaning(column.name) == "action":
        going = [str(cell) for cell in column.sample if _GOING.match(str(cell))]
    else:
        return
    if going:
        text = f"{column.name!r} has {some(list(map(repr, going)))}, and is not read as a state"
        advice = f"{avoiding(column.name, going)} keeps off that, and --column up= uses it"
        yield Ambiguity("values", f"{text}; {advice}", values=going)


def _of_nodes(column: Spare, reading: Reading) -> Iterator[Ambiguity]:
    name, meaning = column.name, likely_meaning(column.name)
    if meaning == "terminal" and "terminal" not in reading.settled and column.sample:
        is_usable = None not in map(truth, column.sample)
        advice = f"{_flag('terminal', name)}, or " * is_usable + "--terminals to name them"
        yield Ambiguity("terminals", f"{name!r} may mark the terminals; use {advice}")
    elif meaning == "type" or name.lower() in (":label", "role"):
        if kinds := [cell for cell in column.sample if likely_meaning(str(cell)) == "terminal"]:
            text = f"{name!r} has {str(kinds[0])[:40]!r}, which may mark the terminals"
            offer = _offer(column, "role") if str(kinds[0]).lower() == "terminal" else ""
            yield Ambiguity("terminals", f"{text}; {offer}name them with --terminals")
    elif meaning == "k" and "k" not in reading.settled and has_numbers(column.sample):
        advice = f"use {_flag('k', name)} or {_ignoring(column)}"
        yield Ambiguity("columns", f"{name!r} may be the paths that a node wants; {advice}")


# Terms


def _of_terms(problem: Problem) -> Iterator[Ambiguity]:
    network, terms = problem.network, problem.terms
    if terms.pay == "once" and len(network.cost) and not network.undirected.any():
        text = "--pay once changes nothing on directed links; see --undirected"
        yield Ambiguity("terms", text, harmless=True)
    counts_hops = terms.max_delay is not None and not terms.delay and "delay" not in terms.given
    if counts_hops and holds_delay(cost := network.reading.cost or ""):
        advice = f"use {as_flag('delay', cost)}, or count hops with --delay="
        yield Ambiguity("terms", f"{cost!r} is the cost, and may be the delay too; {advice}")
    for rule in terms.rules:
        yield from _of_rule(network, rule, terms.rules)
    columns = set(map(folded, terms.group_columns))
    cells = [
        c for spare in network.reading.spare if folded(spare.name) in columns for c in spare.sample
    ]
    yield from _of_groups(cells)


def _of_rule(network: Network, rule: Rule, rules: Sequence[Rule]) -> Iterator[Ambiguity]:
    tables = [network.link_columns, network.node_columns]
    if network.down and network.down.left_out:
        tables.append(network.down.left_out.link_columns)
    columns = filter(None, (named_column(table, rule.key) for table in tables))
    cells = {repr(cell): cell for column in columns for cell in column.values()}.values()
    is_found = any(map(rule.is_in, cells))
    alike = [other for other in rules if folded(other.key) == folded(rule.key)]
    spared = (cell for cell in cells if not any(other.matches(cell) for other in alike))
    names = dict.fromkeys(name for cell in spared for name in groups_of(cell))
    near = [name for name in names if rule.equal and _is_near(rule.value, name, is_found)]
    if near and "names" not in network.reading.settled:
        yield Ambiguity(
            "terms",
            f"the {rule.key} {some(list(map(repr, near)))} looks like {rule.value!r}, but is not "
            f"avoided; use {avoiding(rule.key, near)}, or --exact-names if it is another",
        )
    elif not is_found:
        found = dict.fromkeys(repr(name[:40]) for cell in cells for name in groups_of(cell))
        yield Ambiguity(
            "terms",
            f"no link or node has the {rule.key} {rule.value!r}, so --avoid keeps off "
            f"{'nothing' if rule.equal else 'everything'}; "
            f"they have {some(list(found), 8) or 'none'}",
            harmless=rule.equal,
        )


def _is_near(value: str, name: str, is_found: bool) -> bool:
    """`Acme Ltd` and `AcmeNet` are near `acme`. So is `acne`, unless there is an `acme`."""
    wanted, words = (words_of(without_accents(text[:200])) for text in (value, name))
    if not any(map(str.isalpha, value)):
        return False
    if "".join(wanted) == "".join(words) or set(wanted) < set(words):
        return True
    if any(map(str.isdigit, value)):
        return False
    if len(value) > 3 and "".join(words).startswith("".join(wanted)):
        return True
    if is_found:
        return False
    return SequenceMatcher(None, " ".join(wanted), " ".join(words)).ratio() >= _NEARLY


def _of_groups(cells: Sequence[object]) -> Iterator[Ambiguity]:
    """Spaces and slashes are common within names, but seldom round a word that changes places."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    groups = sorted({group for text in texts for group in groups_of(text)})
    if texts and isinstance(texts[0], Separated):
        separator = texts[0].separator
        for group in [group for group in groups if ";" in group][:1]:
            yield Ambiguity(
                "terms", f"{group[:80]!r} is read as one group; put {separator!r} for ;"
            )
        return
    for mark in "/+& :":
        places = defaultdict(set)
        for group in groups:
            for place, part in enumerate(parts := group.casefold().split(mark)):
                places[part.strip()].add(place if len(parts) > 1 else None)
        for group in groups:
            parts = group.casefold().split(mark)
            if parts[1:] and any(len(places[part.strip()]) > 1 for part in parts):
                yield Ambiguity(
                    "terms",
                    f"{group[:80]!r} may be one group or several; use --group-separator {mark!r} "
                    "if it is several, or --group-separator ';' if it is one",
                )
                return


def _of_roots(problem: Problem) -> Iterator[Ambiguity]:
    network = problem.network
    if not problem.terms.roots or network.undirected.all() or network.down:
        return
    for root in problem.roots:
        arriving = network.target == root
        leaves = (network.source == root).any() or network.undirected[arriving].any()
        if arriving.any() and not leaves:
            yield Ambiguity(
                "direction",
                f"every link at the root {network.shown(network.nodes[root])!r} points towards "
                "it, so it feeds nothing; use --undirected, or --directed if that is meant",
            )
