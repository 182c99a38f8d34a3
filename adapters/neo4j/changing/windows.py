"""Adding and removing windows. Each is journalled, so watchers hear of it without a rescan.

The check of a new window may take seconds, for which no report of a failure should wait. So it is
made without the journal's lock, and made again after a new window or an import meanwhile.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from kdst_stream.adapters.neo4j.changing.journal import StoredTerms, journalled, readers, spellings
from kdst_stream.adapters.neo4j.changing.turns import Turns
from kdst_stream.adapters.neo4j.connection.client import Client, Run
from kdst_stream.adapters.neo4j.connection.probe import read_journal, refuse_import
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.designs.header import design_names
from kdst_stream.adapters.neo4j.designs.loading import read_latest_revision
from kdst_stream.adapters.neo4j.reading.posing import DesignView
from kdst_stream.adapters.neo4j.reading.rows import BY_STATE, DRAINED
from kdst_stream.adapters.neo4j.reading.schedule import WindowSchedule, as_of, links_in, nodes_in
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.analysis.outage import Parts, path_losses
from kdst_stream.model.budget import Progress
from kdst_stream.model.encoding import iso
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.terms import Terms
from kdst_stream.model.windows import CutOff, PathLoss, Window
from kdst_stream.model.words import some
from kdst_stream.service.ports import NotReady


def add_window(
    turns: Turns,
    force: bool,
    warn: Progress,
    start: object,
    dry_run: bool = False,
    overwrite: bool = False,
    **given: Any,
) -> Window:
    """The window as stored, with its losses. `given` is for `Window.of`; it may start "now"."""
    client = turns.client
    client.expect_writes()
    schedule = WindowSchedule(client.run)
    now = schedule.now.replace(microsecond=0)
    asked = Window.of(start=now if str(start).lower() == "now" else start, **given)
    asked = replace(asked, links=tuple(dict.fromkeys(_links_meant(client, asked.links))))
    if not (dry_run or design_names(client)):
        client.run_each("schema")
    while True:
        imports = read_journal(client).imports
        window = _checked(client, asked, schedule, overwrite, warn)
        if not force and (cut_off := [loss for loss in window.losses if loss.needs_force]):
            raise CutOff(_why_refused(window, cut_off), window)
        if dry_run or turns.transact(partial(_store, client.mapping, window, schedule, imports)):
            return as_of(schedule.now, window)
        schedule = WindowSchedule(client.run)


def remove_window(turns: Turns, name: str) -> None:
    def remove(run: Run) -> None:
        with journalled(run, turns.client.mapping) as graph:
            if not run("windows/remove", name=name)[0]["removed"]:
                names = some([repr(window.name) for window in WindowSchedule(run).windows], 10)
                raise InputError(f"there is no window named {name!r}; there are {names or 'none'}")
            graph.enter([])

    turns.transact(remove)


def _store(
    mapping: GraphMapping, window: Window, checked: WindowSchedule, imports: int, run: Run
) -> bool:
    """False if there has been a window or an import of which the check knew nothing."""
    with journalled(run, mapping) as graph:
        if run("journal/probe", holder="")[0]["imports"] != imports:
            return False
        if not {*_bearing_on(window, WindowSchedule(run))} <= {*_bearing_on(window, checked)}:
            return False
        stored = window.to_dict() | {"state": None, "risk_groups": list(window.risk_groups)}
        run("windows/remove", name=window.name)
        run("windows/add", window=stored)
        graph.enter([])
    return True


def _links_meant(client: Client, names: Sequence[str]) -> Iterator[str]:
    """A name is an id, else KEY=VALUE, else a value of one property, such as a circuit's id."""
    for name in names:
        key, is_keyed, value = name.partition("=")
        [(has_id, _)] = client.run(
            "journal/find_link", ids=spellings(name), **client.mapping.filters
        )
        asked = {"key": key, "value": value} if is_keyed else {"key": None, "value": name}
        found = {} if has_id else dict(map(tuple, client.run("windows/links_with", **asked)))
        if not is_keyed:  # a 7 that is somebody's cost names no link
            found = {
                key: links for key, links in found.items() if not name.replace(".", "").isdigit()
            }
        if len({frozenset(links) for links in found.values()}) > 1:
            either = " or ".join(option("links", f"{key}={name}") for key in sorted(found))
            raise InputError(f"{name!r} is in several properties of links; use {either}")
        yield from sorted(next(iter(found.values()), None) or [name])


def _bearing_on(window: Window, schedule: WindowSchedule) -> list[Window]:
    others = (replace(other, state="planned") for other in schedule.windows)
    return [other for other in others if other.overlaps(window) or other.name == window.name]


def _checked(
    client: Client, window: Window, schedule: WindowSchedule, overwrite: bool, warn: Progress
) -> Window:
    if window.end <= schedule.now:
        raise InputError(
            f"{option('end', iso(window.end))} is past; "
            f"by the database's clock it is {iso(schedule.now)}"
        )
    others, designs = _bearing_on(window, schedule), readers(client.run)
    if not overwrite and any(other.name == window.name for other in others):
        raise InputError(
            f"there is a window named {window.name!r} already; {option('replace', True)} changes it"
        )
    others = [other for other in others if other.name != window.name]
    for name in sorted({*design_names(client)} - {design.name for design in designs}):
        warn(f"the design {name!r} was not checked, since its terms cannot be read")
    if window.groups and not window.risk_groups:
        names = {name for design in designs for name in design.terms.group_columns}
        window = replace(window, risk_groups=tuple(sorted(names)) or ("risk_groups",))
    readings = list(_readings(client, designs, [window, *others]))
    _require_parts(window, [selection for selection, _ in readings])
    losses = [
        loss
        for selection, sharing in readings
        for loss in _losses(client, selection, sharing, [window, *others], warn)
    ]
    return replace(window, losses=sorted(losses, key=lambda loss: (loss.paths, loss.design)))


def _readings(
    client: Client, designs: Sequence[StoredTerms], windows: Sequence[Window]
) -> Iterator[tuple[Selection, list[StoredTerms]]]:
    """One scan for all the designs with like settings, and one for the command's own."""
    sharing: defaultdict[str, list[StoredTerms]] = defaultdict(list)
    for design in designs:
        sharing[design.mapping.model_dump_json()].append(design)
    mappings = [(alike[0].mapping, alike) for alike in sharing.values()]
    if all(not client.mapping.selects_as(m) for m, _ in mappings):
        mappings.append((client.mapping, []))
    grouped = [Terms.of(risk_groups=[name]) for window in windows for name in window.risk_groups]
    for mapping, alike in mappings:
        refuse_import(read_journal(client), mapping)
        yield Selection(client.using(mapping), grouped + [x.terms for x in alike]), alike


def _require_parts(window: Window, selections: Sequence[Selection]) -> None:
    """A part that is down is known, but its groups are not."""
    for link in window.links:
        if not any(link in s.links or link in s.down or link in s.left_out for s in selections):
            raise InputError(f"link {link!r} is not in the network")
    for node in window.nodes:
        if not any(node in selection.nodes for selection in selections):
            raise InputError(f"node {node!r} is not in the network")
    for group in window.groups:
        alone = replace(window, links=(), nodes=(), groups=(group,))
        if not any(any(_parts(alone, selection)) for selection in selections):
            names = " or ".join(map(repr, window.risk_groups))
            raise InputError(
                f"no working link or node has the group {group!r} in its {names}; "
                f"{option('risk_groups')} names another property"
            )


def _parts(window: Window, selection: Selection) -> Parts:
    links = links_in(window, selection.links, selection.fields)
    return Parts(frozenset(links), frozenset(nodes_in(window, selection.nodes, selection.fields)))


def _losses(
    client: Client,
    selection: Selection,
    designs: Sequence[StoredTerms],
    windows: Sequence[Window],
    warn: Progress,
) -> list[PathLoss]:
    """To the first of the windows."""
    links, nodes, now = selection.links, selection.nodes, selection.schedule.now
    parts = {each: _parts(each, selection) for each in windows}
    drained = Parts(
        frozenset(id for id, row in links.items() if row[DRAINED] & BY_STATE),
        frozenset(id for id, row in nodes.items() if row[DRAINED] & BY_STATE),
    )
    posed = {}
    for name, terms, mapping in designs:
        design = read_latest_revision(client.using(mapping), name).design()
        try:
            posed[name] = DesignView(selection, terms, True, design.links).problem(), design
        except NotReady as error:
            warn(f"the design {name!r} was not checked: {error}")
    return path_losses(posed, windows[0], parts, drained, now)


def _why_refused(window: Window, cut_off: Sequence[PathLoss]) -> str:
    harmed = {
        "cut off {}": [loss for loss in cut_off if not loss.paths],
        "leave {} exposed": [loss for loss in cut_off if loss.exposed],
        "make {} late": [loss for loss in cut_off if loss.late],
    }
    harms = " and ".join(
        harm.format(some(list(dict.fromkeys(repr(loss.terminal) for loss in losses)), 5))
        for harm, losses in harmed.items()
        if losses
    )
    others = list(dict.fromkeys(repr(name) for loss in cut_off for name in loss.windows))
    together = f", together with {some(others, 5)}," if others else ""
    return (
        f"the window {window.name!r}{together} would {harms}, so it was not stored; "
        f"{option('force', True)} stores it anyway"
    )
