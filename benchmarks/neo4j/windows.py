"""A window on a trunk of many designs, whose watcher is killed during the lead time.

The designs are those of `many`: 300 terminals each, on `access 300 30000`.
"""

import argparse
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

from benchmarks.neo4j.many import TRUNKS, ask_for_feeds, until_all
from benchmarks.neo4j.rig import Rig, rig
from benchmarks.networks import access
from kdst_stream import CutOff, Windows
from kdst_stream.adapters.neo4j.designs.loading import read_whole_revision
from kdst_stream.adapters.neo4j.reading.posing import View
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.engine.verify import faults

QUICK = "--all", "--no-improve", "--time-limit", 0
ON_IT = "MATCH ()-[edge:KDST_EDGE {link: $link}]->() RETURN count(DISTINCT edge.design)"
REVISIONS = "MATCH (design:KdstDesign) RETURN design.name, design.revision"
UPLINKS = "MATCH ()-[link:LINK]->(:Node {id: $terminal}) RETURN link.id ORDER BY link.id"


class Auditor:
    """Verifies stored revisions from scratch, for the network without the trunk or else with it."""

    def __init__(self, server: Rig, client, names: list[str]) -> None:
        self._server, self._client = server, client
        self.terms = {name: read_whole_revision(client, name).header.terms for name in names}
        self.selections = [Selection(client)]
        self.seen: set[tuple[str, int]] = set()
        self.unsound: list[tuple[str, int]] = []

    def look(self) -> list:
        """The revisions that are new, to be judged when there is time."""
        names = [row[0] for row in self._server.run(REVISIONS) if tuple(row) not in self.seen]
        found = [read_whole_revision(self._client, name, patience=60) for name in names]
        self.seen.update((each.name, each.header.revision) for each in found)
        return found

    def judge(self, revisions: list, selections: list[Selection]) -> None:
        for stored in revisions:
            terms = self.terms[stored.name]
            problems = (View(each, terms, lean=True).problem() for each in selections)
            if any(stored.contradictions()) or all(faults(p, stored.design()) for p in problems):
                self.unsound.append((stored.name, stored.header.revision))


def drain(server: Rig, windows: Windows, names: list[str], lead: float) -> None:
    """The watcher is killed just as the drain begins, and only then is another started."""
    with ExitStack() as stack:
        client = stack.enter_context(server.client())
        victim = stack.enter_context(server.watch(*QUICK))
        until_all(victim, "start", len(names))
        [(trunk, users)] = server.run(TRUNKS, most=1)
        auditor = Auditor(server, client, names)
        revisions = auditor.look()
        began = time.perf_counter()
        start = datetime.now(UTC) + timedelta(seconds=lead)
        windows.add("trunk", start, start + timedelta(hours=1), links=trunk, lead=lead)
        time.sleep(0.2)
        victim.process.kill()
        print(f"window add      {time.perf_counter() - began:.1f} s; {users} designs use the trunk")
        print(f"killed          with {server.run(ON_IT, link=trunk)[0][0]} designs still on it")
        stack.enter_context(server.watch(*QUICK))
        while server.run(ON_IT, link=trunk)[0][0] and datetime.now(UTC) < start:
            revisions += auditor.look()
            time.sleep(1)
        spare = (start - datetime.now(UTC)).total_seconds()
        left = server.run(ON_IT, link=trunk)[0][0]
        print(f"on the trunk    {left} designs, {spare:.0f} s before the start; lead {lead:.0f} s")
        drained = Selection(client)
        auditor.judge(revisions + auditor.look(), [drained, *auditor.selections])
        auditor.judge([read_whole_revision(client, name) for name in names], [drained])
        print(f"unsound         {len(auditor.unsound)} of {len(auditor.seen)} revisions read")


def overlap(server: Rig, windows: Windows, name: str) -> None:
    with server.client() as client:
        terminal = next(iter(read_whole_revision(client, name).header.terms.terminals))
    first, *others = (link for (link,) in server.run(UPLINKS, terminal=terminal))
    start, hour = datetime.now(UTC) + timedelta(days=1), timedelta(hours=1)
    windows.add("first", start, start + 2 * hour, links=others)
    began = time.perf_counter()
    try:
        windows.add("second", start + hour, start + 3 * hour, links=first)
    except CutOff as error:
        print(f"overlap         refused in {time.perf_counter() - began:.1f} s: {error}")
    else:
        print("overlap         NOT REFUSED")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", type=int, default=200)
    parser.add_argument(
        "--lead", type=float, default=600, help="it ends once all are off the trunk"
    )
    given, network = parser.parse_args(), access(300, 30_000)
    with rig() as server:
        server.load(network)
        names = ask_for_feeds(server, network, count=given.designs, terminals=300)
        login = server.connection
        windows = Windows(uri=login.uri, password=login.password.get_secret_value())
        drain(server, windows, names, given.lead)
        overlap(server, windows, names[0])


if __name__ == "__main__":
    main()
