"""This version's watcher beside another's: a journalled edit, and the processor time at rest.

The two take turns at the edits on one server, and then rest at the same time.
"""

import argparse
import time
from collections import defaultdict
from statistics import median

from benchmarks.neo4j.latency import JOURNALLED, REPAIR_ONLY, Failures
from benchmarks.neo4j.rig import COMMAND, Rig, Watch, rig
from benchmarks.networks import access

TURNS, EDITS, REST = 4, 200, 60  # the first turn only warms the server up
COMMITS = "MATCH (lease:KdstLease) RETURN sum(lease.commits)"


def processor_time(watch: Watch) -> float:
    return sum(watch.process.cpu_times()[:2])


def turn(server: Rig, command: str) -> dict[str, float]:
    with server.watch(*REPAIR_ONLY, "--lease", 600, command=command) as watch:
        watch.next("start")
        failures = Failures(server, watch)
        failures.delay(JOURNALLED)
        used, commits = processor_time(watch), server.run(COMMITS)[0][0]
        delays = [failures.delay(JOURNALLED) for _ in range(EDITS)]
        return {
            "an edit, ms": 1000 * median(delays),
            "its processor time, ms": 1000 * (processor_time(watch) - used) / EDITS,
            "its commits": (server.run(COMMITS)[0][0] - commits) / EDITS,
        }


def rest(server: Rig, commands: list[str]) -> list[float]:
    ours, theirs = (
        server.watch(*REPAIR_ONLY, "--design", f"rest{n}", command=command)
        for n, command in enumerate(commands)
    )
    with ours as one, theirs as other:
        for watch in one, other:
            watch.next("start")
        time.sleep(10)  # polling slows down
        before = [processor_time(watch) for watch in (one, other)]
        time.sleep(REST)
        return [
            processor_time(watch) - used for watch, used in zip((one, other), before, strict=True)
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", help="the path of the other version's kdst-stream")
    commands = [COMMAND, parser.parse_args().other]
    figures = defaultdict(lambda: ([], []))
    with rig() as server:
        server.load(access(30, 3000))
        for number in range(TURNS):
            for side in (0, 1) if number % 2 else (1, 0):
                for what, value in turn(server, commands[side]).items():
                    figures[what][side].append(value)
        rows = {what: [median(side[1:]) for side in sides] for what, sides in figures.items()}
        rows[f"{REST} s at rest, s"] = rest(server, commands)
    print(f"{'':<24}{'this':>8}{'other':>8}{'ratio':>8}")
    for what, (ours, theirs) in rows.items():
        print(f"{what:<24}{ours:8.2f}{theirs:8.2f}{ours / theirs:8.2f}")


if __name__ == "__main__":
    main()
