"""Which properties an edit sets, and that it sets none which means something else.

On a file, a delay, groups and a rent each have their own place. In a graph all are properties, and
which is which depends on the settings and on each design's terms. `set_delay` must therefore find
the property that is the delay, and must not overwrite one that another reads as an id or as groups.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from kdst_stream.adapters.neo4j.changing.journal import Transaction
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.reading.cells import Field, Role, fields_of, states, worst_state
from kdst_stream.adapters.neo4j.reading.survey import state_columns
from kdst_stream.ingest.monitoring import Status
from kdst_stream.ingest.states import StateColumn
from kdst_stream.model.budget import Progress
from kdst_stream.model.edits import (
    AddLink,
    Edit,
    SetDelay,
    SetLinkProperty,
    SetNodeProperty,
    SetRiskGroups,
    SetSiteCost,
)
from kdst_stream.model.encoding import plain
from kdst_stream.model.errors import EditError
from kdst_stream.model.options import option
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import Condition

DUE = "kdst_due"  # the state that a link or a node returns to, while a monitor has it down


class EditedProperties:
    def __init__(self, terms: Terms, chosen: Mapping[str, str], note: Progress) -> None:
        """`chosen` names those for delay, risk_groups or site_cost, over the terms' own."""
        self._terms, self._names, self._note = terms, dict(chosen), note

    def of(self, graph: Transaction, edit: Edit) -> dict[str, Any]:
        """What an edit says of the properties that terms may name."""
        values: dict[Field, Any] = {}
        for role, value in _by_role(edit).items():
            name, *others = self._names_for(graph, role)
            values |= {Field(role, name): value} | {Field(role, other): None for other in others}
        values |= _by_name(edit)
        cost = graph.mapping.properties.cost
        for field, value in values.items():
            repeats_cost = edit.op == "add_link" and (field.name, value) == (cost, edit.cost)
            if not repeats_cost:
                self._refuse_other_roles(graph, field)
        return {field.name: storable(value) for field, value in values.items()}

    @contextmanager
    def kept(self, graph: Transaction, edits: Sequence[Edit]) -> Iterator[None]:
        """Around a batch. The first node with a key of `!=` would have all the others avoided."""
        names = {field.name for edit in edits for field in _by_name(edit)}
        rules = (rule for reader in graph.readers for rule in reader.terms.rules) if names else ()
        keys = names & {rule.key for rule in rules if not rule.equal}
        before = {key: _holders(graph, key) for key in keys}
        yield
        for key, kinds in before.items():
            if kinds and (turned := kinds ^ _holders(graph, key)):
                raise EditError(
                    f"a design avoids by {key!r} with !=, which applies to whichever of links "
                    f"and nodes have it; this would change that for every {min(turned)}"
                )

    def _refuse_other_roles(self, graph: Transaction, field: Field) -> None:
        """The settings may read the property, or a design under another term than the edit's."""
        name = f"the property {field.name!r}"
        if role := graph.mapping.roles(field.of_links).get(field.name):
            raise EditError(f"{name} has another role, {role}, and would be overwritten")
        if field.is_general or field in fields_of(self._terms):
            return  # the rules for all edits have seen to the first, and the second is its role
        for design, terms, _ in graph.readers:
            for other in fields_of(terms):
                is_same_property = (other.name, other.of_links) == (field.name, field.of_links)
                if is_same_property and other.term not in (field.term, "avoid", "label"):
                    raise EditError(f"{name} is {option(other.term)} of the design {design!r}")

    def _names_for(self, graph: Transaction, role: Role) -> list[str]:
        """Those of this design's term; else what the other designs call it, or its own name.

        Groups may be in several properties. The first takes them all.
        """
        if role in self._names:
            return [self._names[role]]
        if own := _named_by(self._terms, role):
            return own
        found = {tuple(_named_by(reader.terms, role)) for reader in graph.readers} - {()}
        flag = option(role)
        if len(found) > 1:
            raise EditError(f"the designs read {flag} from different properties; name one with it")
        if not found:
            self._note(
                f"no design has {flag}, so the property {role!r} is set; {flag} names another"
            )
            self._names[role] = role
        return list(next(iter(found), [role]))


def _named_by(terms: Terms, role: Role) -> list[str]:
    return [field.name for field in fields_of(terms) if field.role == role]


def state_value(state: Condition, name: str) -> bool | str:
    """A property called `up` holds yes or no, and one such as `status` a word."""
    return StateColumn.named(name).written(state)


def stating(
    state: Condition, found: Sequence[Mapping[str, Any]], mapping: GraphMapping, of_links: bool
) -> dict[str, Any]:
    """The properties that put a link or a node in this state, since the worst of them counts."""
    if not (name := mapping.state_name(of_links)):
        raise EditError(
            "no property is read as the state; see " + option("properties", {"up": "NAME"})
        )
    said = {name: state_value(state, name)}
    for own in (each["properties"] for each in found if state != "down"):
        for column in state_columns(own, mapping, of_links):
            if column.read(own[column.name]) not in ("up", state):
                said[column.name] = column.written("up")
    return said


def status_of(found: Sequence[Mapping[str, Any]], mapping: GraphMapping, of_links: bool) -> Status:
    """Of a link or a node with these properties, in each of its parts. What is unknown is down."""
    name, said = mapping.state_name(of_links), []
    for own in found:
        further = state_columns(own, mapping, of_links)
        said += states(name, [own.get(name)], further, [[own[column.name] for column in further]])
    worst, due = worst_state(said), next((own[DUE] for own in found if DUE in own), None)
    return Status(
        worst if worst in ("up", "drained") else "down", due if due in ("up", "drained") else None
    )


def storable(value: object) -> object:
    """Neo4j has no integer beyond 64 bits, and no list of several types."""
    if isinstance(value, tuple | list):
        members = list(map(storable, value))
        return members if len(set(map(type, members))) <= 1 else list(map(str, members))
    return str(value) if isinstance(value, int) and abs(value) >= 2**63 else value


def _holders(graph: Transaction, name: str) -> set[str]:
    kinds = "link", "node"
    return {
        kind for kind in kinds if graph.run(f"survey/{kind}_has", name=name, **graph.filters)[0][0]
    }


def _by_role(edit: Edit) -> dict[Role, Any]:
    match edit:
        case AddLink():
            values: dict[Role, Any] = {}
            if edit.delay is not None:
                values["delay"] = plain(edit.delay)
            if edit.risk_groups:
                values["risk_groups"] = edit.risk_groups
            return values
        case SetDelay():
            return {"delay": plain(edit.delay)}
        case SetRiskGroups():
            return {"risk_groups": edit.risk_groups}
        case SetSiteCost():
            return {"site_cost": plain(edit.cost)}
    return {}


def _by_name(edit: Edit) -> dict[Field, Any]:
    match edit:
        case AddLink():
            return {Field("link", name): value for name, value in edit.properties.items()}
        case SetLinkProperty():
            return {Field("link", edit.name): edit.value}
        case SetNodeProperty():
            return {Field("node", edit.name): edit.value}
    return {}
