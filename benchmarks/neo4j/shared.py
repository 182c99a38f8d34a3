"""One design on `access 300 30000`, while another application commits 30 times a second."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median

import psutil

from benchmarks.neo4j.latency import JOURNALLED, ONE_ROW, REPAIR_ONLY, Failures
from benchmarks.neo4j.rig import Rig, Watch, rig
from benchmarks.networks import access

RATE, SECONDS, EDITS = 30, 20, 40


@contextmanager
def another_application(server: Rig) -> Iterator[None]:
    ended = threading.Event()

    def commit() -> None:
        due = time.perf_counter()
        with server.driver.session(database="neo4j") as session:
            while not ended.wait((due := due + 1 / RATE) - time.perf_counter()):
                session.run(ONE_ROW, value=due).consume()

    thread = threading.Thread(target=commit)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def loads(watch: Watch) -> str:
    [java] = [child for child in psutil.Process().children() if child.name() == "java"]
    time.sleep(5)  # it polls quickly for a while after an edit
    java.cpu_percent()
    return (
        f"watcher {watch.cpu_share(SECONDS):.1%}, server {java.cpu_percent() / 100:.0%} of a core"
    )


def main() -> None:
    with rig() as server:
        server.load(access(300, 30_000))
        with server.watch(*REPAIR_ONLY, "--trust-journal") as watch:
            watch.next("start")
            failures = Failures(server, watch)
            for _ in range(300):  # so that the server compiles its hot code
                failures.delay(JOURNALLED)
            quiet, busy = [], []
            for _ in range(4):  # in turns, so that both meet the same noise
                quiet += [failures.delay(JOURNALLED, 0.1) for _ in range(EDITS // 4)]
                with another_application(server):
                    busy += [failures.delay(JOURNALLED, 0.1) for _ in range(EDITS // 4)]
            print(
                f"an edit          {median(busy) * 1000:.1f} ms; {median(quiet) * 1000:.1f} quiet"
            )
            with another_application(server):
                print(f"--trust-journal  {loads(watch)}")
        with server.watch(*REPAIR_ONLY) as watch:
            watch.next("start")
            with another_application(server):
                print(f"by default       {loads(watch)}")


if __name__ == "__main__":
    main()
