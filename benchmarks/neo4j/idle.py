"""What a watcher with nothing to do costs, and how soon a standby replaces it. Default options."""

import time

from benchmarks.neo4j.rig import PATIENCE, free_port, rig, sample
from benchmarks.networks import access

SECONDS = 30


def main() -> None:
    port = free_port()
    with rig() as server:
        server.load(access(100, 3000))
        with server.watch("--metrics-port", port) as leader:
            began, _ = leader.next("start")
            while not leader.rests():
                assert time.perf_counter() < began + PATIENCE, "it never rests"
            print(f"rests after   {time.perf_counter() - began:.0f} s")
            with server.watch() as standby:
                share, rescans = leader.cpu_share(SECONDS), sample(port, "kdst_rescans_total")
                print(f"idle          {share:.1%} of a core; {rescans:.0f} rescans in all")
                leader.process.kill()
                killed = time.perf_counter()
                print(f"takeover      {standby.next('start')[0] - killed:.1f} s after kill -9")


if __name__ == "__main__":
    main()
