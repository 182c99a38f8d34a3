"""What a watcher with nothing to do costs, and how soon a standby replaces it. Default options."""

import re
import socket
import time
from urllib.request import ProxyHandler, build_opener

from benchmarks.neo4j.rig import PATIENCE, rig
from benchmarks.networks import access

SECONDS = 30


def rescans(port: int) -> int:
    with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/metrics") as response:
        return int(re.search(rb"^kdst_rescans_total (\d+)", response.read(), re.MULTILINE)[1])


def main() -> None:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    with rig() as server:
        server.load(access(100, 3000))
        with server.watch("--metrics-port", port) as leader:
            began, _ = leader.next("start")
            while leader.cpu_share(2) > 0.1:
                assert time.perf_counter() < began + PATIENCE, "it never rests"
            print(f"rests after   {time.perf_counter() - began:.0f} s")
            with server.watch() as standby:
                share = leader.cpu_share(SECONDS)
                print(f"idle          {share:.1%} of a core; {rescans(port)} rescans in all")
                leader.process.kill()
                killed = time.perf_counter()
                print(f"takeover      {standby.next('start')[0] - killed:.1f} s after kill -9")


if __name__ == "__main__":
    main()
