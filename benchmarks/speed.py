"""How long a user waits: for a design, a repair, an answer, and a whole command."""

import functools
import os
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import kdst_stream
from benchmarks import networks, towns
from benchmarks.cases import COMMAND, FLAGS, Bench, Case, Posed, median_run, timed
from benchmarks.cost import union
from benchmarks.page import beside, duration, ratio, table

CUTS = 15
_ON_THE_VILLAGE = "solve", "solve --budget 200", "phases", "availability"
ACCESS, TOWN = Case("access-300-30000"), Case("streets-20000-1000", once=True)
FIBRE = Case("fibre-1000-500", once=True, ducts=True, stretch=1.5)


def repairs(bench: Bench) -> str:
    def row(case: Case) -> list[str]:
        posed = bench.pose(case)
        design, first = median_run(posed.solve)
        seconds, changes = zip(*_cuts(posed, design, bench.count(CUTS)), strict=True)
        baseline = beside(union(bench, case).seconds, first) if case == ACCESS else ""
        median = statistics.median(seconds)
        repair = duration(median), duration(max(seconds)), ratio(first, median)
        return [case.label, duration(first), baseline, *repair, statistics.median(changes)]

    cases = [
        ACCESS,
        TOWN,
        replace(TOWN, ducts=True),
        *(replace(TOWN, stretch=x) for x in (1.5, 0.8)),
    ]
    cases += [FIBRE, replace(FIBRE, trees=True)]
    header = ["Network and terms", "First design", "Union", "Median repair", "Worst"]
    return table([*header, "First design over median", "Links changed"], map(row, cases))


def _cuts(posed: Posed, design: kdst_stream.Design, count: int) -> Iterator[tuple[float, int]]:
    """The seconds and the size of the repair, as each of some trunks in use fails.

    Each has an engine of its own, or it would find the spare links that the last one left.
    """
    forwarding = {link.source for link in design.links}
    trunks = sorted({link.id for link in design.links if link.target in forwarding})
    for trunk in random.Random(1).sample(trunks, min(count, len(trunks))):
        engine = posed.engine()
        engine.apply({"op": "add_node", "id": "r"})  # the first edit builds the indexes
        update, seconds = timed(functools.partial(engine.apply, {"op": "remove_link", "id": trunk}))
        yield seconds, len(update.added) + len(update.removed)


def questions(bench: Bench) -> str:
    def row(case: Case) -> list[str]:
        posed = bench.pose(case)
        network = networks.with_link_columns(posed.network, km=posed.network.cost / 100)
        posed = posed._replace(network=network)
        design, first = median_run(posed.solve)
        asked = kdst_stream.ask(design, network)
        availability = functools.partial(asked.availability, length="km")
        report = functools.partial(asked.report, Path(folder, "report.html"))
        answers = asked.risks, availability, asked.phases, asked.trees, report
        return [case.label, *(beside(median_run(answer).seconds, first) for answer in answers)]

    header = ["Network", "`risks`", "`availability`", "`phases`", "`trees`", "`report`"]
    with tempfile.TemporaryDirectory() as folder:
        return table(header, map(row, [ACCESS, TOWN, replace(TOWN, name="streets-200000-10000")]))


class Usage(NamedTuple):
    """Of a whole process, with those that it started."""

    seconds: float
    processor_seconds: float
    peak_gib: float


# A child's peak memory counts that of its parent, so a small process stands between it and us.
_LAUNCHER = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)"""


def command(*arguments: object, **environment: str) -> Usage:
    words = [sys.executable, "-S", "-c", _LAUNCHER, COMMAND, *map(str, arguments)]
    done, seconds = timed(
        lambda: subprocess.run(words, env=os.environ | environment, capture_output=True, text=True)
    )
    if done.returncode:
        raise SystemExit(done.stderr)
    processor_seconds, peak = map(float, done.stdout.split())
    return Usage(seconds, processor_seconds, peak / 2 ** (30 if sys.platform == "darwin" else 20))


def _first_design(network: kdst_stream.Network, *flags: str, **environment: str) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.csv")
        networks.write_csv(network, path)
        direction = "--undirected" if np.all(network.undirected) else "--directed"
        terms = *FLAGS, direction, *flags
        return command("solve", path, *terms, "--time-limit", 0, "--json", **environment)


def size(bench: Bench) -> str:
    def rows(*names: str) -> Iterator[list[str]]:
        runs = [_first_design(bench.network(name)) for name in names]
        for name, run in zip(names, runs, strict=True):
            yield [f"`{name}`", beside(run.seconds, runs[0].seconds), f"{run.peak_gib:.2f} GiB"]

    bench.pose(Case("access-30-300")).solve()  # so that the kernels are compiled
    access = rows("access-1000-100000", "access-1000-1000000")
    streets = rows("streets-100000-5000", "streets-1000000-50000")
    return table(["Network", "Time", "Peak memory"], [*access, *streets])


def maps(bench: Bench) -> str:
    import pyogrio.raw  # which only the extra `gis` installs

    def row(side: int) -> list[str]:
        with tempfile.TemporaryDirectory() as name:
            folder, town = Path(name), towns.town(side, side**2 // 20, seed=1)
            towns.write(town, folder)
            streets, sites = folder / "streets.gpkg", folder / "sites.csv"
            read = median_run(lambda: pyogrio.raw.read(streets)).seconds
            options = "--sites", sites, "--crs", towns.CRS, "-o", folder / "network.gpkg"
            run = command("make-network", streets, *options)
            root = "--root", min(town.sites)
            first = command("solve", folder / "network.gpkg", *root, "--time-limit", 0, "--json")
        cells = duration(read), beside(run.seconds, first.seconds), f"{run.peak_gib:.2f} GiB"
        return [f"{len(town.lines):,}", *cells]

    sides = [10] if bench.quick else [95, 300]  # the second has ten times the lines
    return table(["Lines", "A bare read", "`make-network`", "Peak memory"], map(row, sides))


@functools.cache
def cold_and_warm(bench: Bench, *flags: str, **environment: str) -> tuple[Usage, Usage]:
    """A small solve with no kernel compiled, and then again. `--quick` compiles nothing."""
    network = bench.network("access-30-300")
    with tempfile.TemporaryDirectory() as empty:
        environment |= {} if bench.quick else {"NUMBA_CACHE_DIR": empty}
        cold = _first_design(network, *flags, **environment)
        return cold, _first_design(network, *flags, **environment)


def _village(cache: str) -> list[Usage]:
    """The README's commands, each of which finds in `cache` what those before it left."""
    examples, environment = Path(__file__).parents[1] / "examples", {"NUMBA_CACHE_DIR": cache}
    with tempfile.TemporaryDirectory() as folder:
        village, parts = Path(folder, "village.gpkg"), examples / "village"
        layers = "--built", parts / "ducts.kml", "--sites", parts / "sites.csv"
        prices = "--price", 30, "--price", "surface=asphalt:80"
        command("make-network", parts / "streets.geojson", *layers, *prices, "-o", village)
        runs = [command("solve", examples / "campus.csv", "--root", "core", **environment)]
        for name, *flags in map(str.split, _ON_THE_VILLAGE):
            runs.append(command(name, village, "--root", "exchange", *flags, **environment))
    return runs


def start_up(bench: Bench) -> str:
    campus = Path(__file__).parents[1] / "examples" / "campus.csv"
    runs = {
        "Importing Numba": [sys.executable, "-c", "import numba"],
        "`solve` on the campus": [COMMAND, "solve", campus, "--root", "core"],
    }
    seconds: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(1 if bench.quick else 21):
        for name, words in runs.items():
            run = functools.partial(subprocess.run, words, capture_output=True, check=True)
            seconds[name].append(timed(run).seconds)
    numba, solve = map(statistics.median, seconds.values())
    return table(list(runs), [[duration(numba), beside(solve, numba)]])


def first_run(bench: Bench) -> str:
    colds, warms = [], []
    for _ in range(1 if bench.quick else 3):
        with tempfile.TemporaryDirectory() as empty:
            colds.append(_village(empty))
        warms.append(_village(os.environ.get("NUMBA_CACHE_DIR", "")))
    cold, warm = (map(statistics.median_low, zip(*x, strict=True)) for x in (colds, warms))
    names = ["`solve` on the campus", *(f"`{words}` on the village" for words in _ON_THE_VILLAGE)]
    runs = dict(zip(names, zip(cold, warm, strict=True), strict=True))
    runs["`solve` on `access-30-300`"] = cold_and_warm(bench)
    runs["The same with a delay limit"] = cold_and_warm(bench, "--delay=", "--max-delay", "9")
    rows = (
        [name, beside(x.seconds, y.seconds), duration(y.seconds)] for name, (x, y) in runs.items()
    )
    return table(["Command", "The first run", "Later runs"], rows)
