"""Every command and its twin in Python, on files and on Neo4j, over the first design by that door.

The network is of a family that nothing else is measured on, and brings its own terms, as a user's
does: some links are built, and some share ducts.
"""

import csv
import io
import json
import shlex
import subprocess
from collections.abc import Callable, Iterator
from contextlib import chdir, closing
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

import kdst_stream
from benchmarks.cases import COMMAND, Bench, median_run, timed
from benchmarks.neo4j.rig import Rig, rig
from benchmarks.page import duration, ratio, table
from kdst_stream import StoredDesign, StoredFeeds, Windows

SIZES, TINY = (300, 30_000), (120,)  # nodes
FEEDS, RECEIVERS = 5, 10
TERMS = "--root r --terminals 't*' --time-limit 0"
KEYWORDS = {"root": "r", "terminals": ["t*"], "time_limit": 0}
WHEN = "2080-01-01T00:00Z", "2080-01-02T00:00Z"


def county(nodes: int, path: Path, seed: int = 1) -> None:
    """Towns, with roads of four links each. Those near the root are partly built.

    A road is a duct, and one in five begins in the duct of another that leaves the same crossing.
    """
    rng, crossings = np.random.default_rng(seed), nodes // 6
    towns = rng.random((max(2, crossings // 40), 2)) * np.sqrt(crossings)
    places = towns[rng.integers(len(towns), size=crossings)] + rng.normal(0, 1.5, (crossings, 2))
    starts, head = Delaunay(places).vertex_neighbor_vertices
    tail = np.repeat(np.arange(crossings), np.diff(starts))
    tail, head = tail[tail < head], head[tail < head]
    km = np.hypot(*(places[tail] - places[head]).T)
    tree = minimum_spanning_tree(csr_array((km, (tail, head)), (crossings, crossings))).tocsr()
    is_trunk = tree[tail, head] > 0
    is_near = np.hypot(*(places[tail] - places[0]).T) < np.sqrt(crossings) / 4
    first_road: dict[int, int] = {}
    with path.open("w", newline="") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow(["id", "source", "target", "cost", "km", "ducts", "existing", "undirected"])
        for road in np.flatnonzero(is_trunk | (rng.random(len(km)) < 0.4)).tolist():
            ends = (f"c{end}" if end else "r" for end in (tail[road], head[road]))
            bends = [f"{'t' if rng.random() < 0.06 else 'b'}{road}-{bend}" for bend in range(3)]
            stops, beside = (
                [next(ends), *bends, next(ends)],
                first_road.setdefault(tail[road], road),
            )
            for piece in range(4):
                duct = beside if piece == 0 and rng.random() < 0.2 else road
                length = round(km[road] / 4, 3) + 0.01
                cost, built = round(length * rng.uniform(800, 1200)), is_trunk[road] & is_near[road]
                link = f"a{road}-{piece}", *stops[piece : piece + 2]
                rows.writerow([*link, cost, length, f"d{duct}", built, True])


class Job(NamedTuple):
    """Each door is given as a command line or a function, or is None where there is none."""

    name: str
    on_file: str | None = None
    on_frame: Callable[[], object] | None = None  # from Python, on the same file
    on_neo4j: str | None = None
    on_graph: Callable[[], object] | None = None
    is_once: bool = False  # a second time it would find nothing to do


def _read() -> kdst_stream.Network:
    return kdst_stream.read_network("network.csv")


def _question(name: str, arguments: str, put: Callable[[kdst_stream.Questions], object]) -> Job:
    command = name.split()[0]
    before, after = (arguments, "") if command in ("paths", "explain") else ("", arguments)
    return Job(
        name,
        f"{command} {before} network.csv --from-design plan.json {after}",
        lambda: put(kdst_stream.ask("plan.json", _read())),
        f"{command} {arguments}",
        lambda: put(StoredDesign().questions()),
    )


def _solve(name: str, flags: str, **more: object) -> Job:
    return Job(
        name,
        f"solve network.csv {TERMS} {flags} --json",
        lambda: kdst_stream.solve(_read(), **KEYWORDS, **more),
        f"solve {TERMS} {flags} --design other --fresh --json",
        lambda: StoredDesign("other").solve(fresh=True, **KEYWORDS, **more),
    )


def _jobs(plan: dict, nodes: int) -> Iterator[Job]:
    link = next(link for link in reversed(plan["links"]) if link["cost"])["id"]
    terminal, cut = max(plan["terminals"]), {"op": "remove_link", "id": link}
    budget, price = plan["cost"] // 2, {"op": "set_cost", "id": link, "cost": 7}
    yield _solve("solve --keep", "--keep plan.json", keep="plan.json")
    yield _solve("solve --budget", f"--budget {budget}", budget=budget)
    yield Job("check", "check network.csv --root r --terminals 't*'", None, "check")
    yield Job(
        "audit",
        "audit network.csv --root r --terminals 't*' --json",
        lambda: kdst_stream.audit(_read(), "r", terminals=["t*"]),
        "audit --json",
        lambda: StoredDesign().questions().audit(),
    )
    yield Job(
        "compare",
        "compare plan.json copy.json --network network.csv",
        lambda: kdst_stream.compare(["plan.json", "copy.json"], _read()),
    )
    yield _question("paths", terminal, lambda asked: asked.paths(terminal))
    yield _question("explain", terminal, lambda asked: asked.explain(terminal))
    yield _question("what-if", f"--fail-link {link}", lambda x: x.what_if(fail_links=[link]))
    for name in "risks", "trees", "phases", "availability":
        yield _question(name, "", lambda asked, name=name: getattr(asked, name)())
    yield _question("report", "", lambda asked: asked.report())
    yield _question("export -o plan.csv", "-o plan.csv", lambda asked: asked.export("plan.csv"))
    yield _question("export -o plan.xlsx", "-o plan.xlsx", lambda asked: asked.export("plan.xlsx"))
    Path("edits.jsonl").write_text(json.dumps(cut))
    yield Job(
        "watch",
        f"watch network.csv {TERMS} --no-improve --edits edits.jsonl --json",
        lambda: kdst_stream.Engine(_read(), **KEYWORDS).apply(cut),
        None,
        _first_update,
    )
    yield Job("status", on_neo4j="status", on_graph=StoredDesign().read)
    yield Job("verify", on_neo4j="verify")
    yield Job("history", on_neo4j="history", on_graph=lambda: list(StoredDesign().history()))
    yield Job(
        "window add",
        on_neo4j=f"window add w --link {link} --from {WHEN[0]} --until {WHEN[1]} --dry-run --force",
        on_graph=lambda: Windows().add("w", *WHEN, links=[link], dry_run=True, force=True),
    )
    yield Job("edit", on_neo4j=f"edit '{json.dumps(price)}'")
    yield Job("drop", on_neo4j="drop --design other", on_graph=StoredDesign().drop, is_once=True)
    yield Job(
        "apply",
        "apply feeds.toml network.csv --time-limit 0",
        lambda: kdst_stream.apply("feeds.toml", _read(), time_limit=0),
        "apply feeds.toml --time-limit 0",
        lambda: StoredFeeds().apply("others.toml", time_limit=0),
        is_once=True,
    )
    yield Job("load", on_neo4j="load", on_graph=StoredFeeds().load)
    each_failure = "load --each-failure", lambda: StoredFeeds().load(each_failure=True)
    yield Job("load --each-failure", None, None, *each_failure if nodes <= SIZES[0] else ())
    yield Job("routes", on_neo4j="routes --design f0", on_graph=StoredDesign("f0").routes)
    yield Job("ack", on_neo4j="ack f0 1 1", on_graph=lambda: StoredDesign("f0").ack(1, 1))
    yield Job("import", on_neo4j="import network.csv --replace")
    for verb in "install", "status", "remove":
        yield Job(f"trigger {verb}", on_neo4j=f"trigger {verb}")


def _first_update() -> None:
    with closing(StoredDesign().watch(improve=False, time_limit=0)) as updates:
        next(updates)


def _write_feeds(file: str, terminals: list[str]) -> None:
    text, rng = io.StringIO(), np.random.default_rng(1)
    print("capacity = 60\n[defaults]\ntrees = true\nrate = 3\nroot = 'r'", file=text)
    for feed in range(FEEDS):
        receivers = rng.choice(terminals, min(RECEIVERS, len(terminals)), replace=False)
        print(f"[feeds.{file[0]}{feed}]\nterminals = {json.dumps(receivers.tolist())}", file=text)
    Path(file).write_text(text.getvalue())


def _command(line: str) -> str:
    done = subprocess.run([COMMAND, *shlex.split(line)], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{line}: {done.stderr}")
    return done.stdout


def _seconds(door: str | Callable[[], object], runs: int = 1, is_once: bool = False) -> float:
    work = (lambda: _command(door)) if isinstance(door, str) else door
    first = timed(work).seconds  # it may load a module, or have the server plan a statement
    return first if is_once or (first > 2.5 and runs == 1) else median_run(work, runs).seconds


def _columns(server: Rig, nodes: int) -> dict[str, list[str]]:
    server.clear()
    county(nodes, Path("network.csv"))
    saved = _command(f"solve network.csv {TERMS} --json")
    for name in "plan.json", "copy.json":
        Path(name).write_text(saved)
    plan = json.loads(saved)
    for name in "feeds.toml", "others.toml":
        _write_feeds(name, sorted(plan["terminals"]))
    _command("import network.csv")
    _command(f"solve {TERMS}")
    firsts = [_seconds(door, runs=3) for door in _solve("solve", "")[1:-1]]
    rows = {"A first design": list(map(duration, firsts))}
    for name, *doors, is_once in _jobs(plan, nodes):
        pairs = zip(doors, firsts, strict=True)
        rows[f"`{name}`"] = [
            ratio(_seconds(door, is_once=is_once), first) if door else "" for door, first in pairs
        ]
    return rows


def every_command(bench: Bench) -> str:
    sizes = TINY if bench.quick else SIZES
    with rig() as server, server.as_the_database(), chdir(server.folder):
        columns = [_columns(server, nodes) for nodes in sizes]
    doors = "File", "File, Python", "Neo4j", "Neo4j, Python"
    rows = (
        [name, *(" / ".join(filter(None, sizes)) for sizes in zip(*cells, strict=True))]
        for name in columns[0]
        for cells in [[column[name] for column in columns]]
    )
    return table(["", *doors], rows)
