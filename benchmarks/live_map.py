"""What open live maps cost a watcher: `python -m benchmarks.live_map`.

The same bought links fail and come back with no map, and then with a map that another process polls
as pages do. Some of its connections ask for the design and never read it.
"""

import json
import multiprocessing
import random
import socket
import statistics
import sys
import time
from contextlib import ExitStack
from http.client import HTTPConnection

from benchmarks.networks import access
from kdst_stream.adapters.web.live import LiveMap
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.edits import AddLink, RemoveLink
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.service.health import Health

FAILURES = 100
PAUSE = 0.05  # seconds between edits
PAGES, STALLED = 5, 20


def browse(port: int) -> None:
    def get(path: str) -> bytes:
        (connection := HTTPConnection("127.0.0.1", port)).request("GET", path)
        return connection.getresponse().read()

    stalled = [socket.create_connection(("127.0.0.1", port)) for _ in range(STALLED)]
    for line in stalled:
        line.sendall(b"GET /design?design=access HTTP/1.1\r\nHost: localhost\r\n\r\n")
    while True:
        for _ in range(PAGES):
            json.loads(get("/status"))
        get("/design?design=access")
        time.sleep(0.5)


def repairs(problem: Problem, live_map: LiveMap | None) -> list[float]:
    """The seconds from each edit until its update has been handed on."""
    engine, seconds = LiveDesign(problem), []
    start = engine.start()
    engine.prepare_for_edits()
    with ExitStack() as stack:
        if live_map:
            live_map.open("access", problem, Health())
            live_map.record("access", start)
            port = stack.enter_context(live_map.served("127.0.0.1", 0))
            browsers = multiprocessing.get_context("spawn").Process(target=browse, args=[port])
            browsers.start()
            stack.callback(browsers.kill)
            time.sleep(2)
        for link in random.Random(1).sample(start.added, FAILURES):
            back = AddLink(id=link.id, source=link.source, target=link.target, cost=link.cost)
            for edit in RemoveLink(id=link.id), back:
                due = time.perf_counter() + PAUSE
                time.sleep(PAUSE)
                update = engine.apply([edit])
                if live_map:
                    live_map.record("access", update, [edit])
                seconds.append(time.perf_counter() - due)
    return seconds


def main() -> None:
    sys.setswitchinterval(0.0002)  # as `watch` does
    problem = Problem.of(access(300, 30_000), Terms.of("r"))
    print("| A repair on access 300 30000 | Median | 9 in 10 | Worst |\n| --- | --- | --- | --- |")
    for title, live_map in ("With no map", None), ("With open pages", LiveMap()):
        seconds = repairs(problem, live_map)
        figures = statistics.median(seconds), statistics.quantiles(seconds, n=10)[-1], max(seconds)
        print(f"| {title} | {' | '.join(f'{1000 * figure:.1f} ms' for figure in figures)} |")


if __name__ == "__main__":
    main()
