"""Take two feeds of real packets through all that may befall them, and count what is lost.

It needs Linux, root and iproute2. It starts a Neo4j of its own, unless --use-database gives it the
empty one that NEO4J_URI names. It exits with 1 if any receiver lost a packet on both legs.
"""

import argparse
import csv
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
import tomllib
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

from wires import Traffic, Wires

from kdst_stream import StoredDesign, StoredFeeds, Windows

HERE = Path(__file__).parent
COMMAND = str(Path(sys.executable).with_name("kdst-stream"))
WATCH = COMMAND, "watch", "--all", "--lease", "2", "--no-improve"
PATIENCE = 180  # seconds, for any one thing to happen


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit("the lab is stuck")
        time.sleep(0.02)


class Lab:
    def __init__(self, stack, wires):
        self._stack, self._wires = stack, wires
        self.file = tomllib.loads((HERE / "feeds.toml").read_text())
        self.feeds = {name: StoredDesign(name) for name in self.file["feeds"]}
        self.receivers = {(node, name) for name in self.feeds for node in ("tx1", "tx2")}
        self.start_watcher()
        self._monitor = self._start(COMMAND, "edit", "--follow")
        StoredFeeds().apply(self.file, time_limit=0)
        self.start_agent()
        until(self.is_installed)

    def start_watcher(self):
        self.watcher = self._start(*WATCH)

    def start_agent(self):
        script = HERE.parent / "agent.py"
        self.agent = self._start(sys.executable, script, self._wires.prefix, *self.feeds)

    def _start(self, *command):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL}
        process = self._stack.enter_context(subprocess.Popen(command, text=True, **pipes))
        self._stack.callback(process.kill)
        return process

    def report(self, port, working):
        line = json.dumps({"op": "set_link_working", "working": working, **port})
        print(line, file=self._monitor.stdin, flush=True)

    def edit(self, *edits):
        lines = "\n".join(map(json.dumps, edits)).encode()
        subprocess.check_output([COMMAND, "edit", "--design", "news"], input=lines)

    def drain(self, nodes, state="drained"):
        self.edit(*({"op": "set_node_state", "id": node, "state": state} for node in nodes))

    def routes(self, name):
        return self.feeds[name].routes().routes

    def hubs(self, name):
        return sorted({route.node for route in self.routes(name) if route.node.startswith("h")})

    def is_installed(self):
        for design in self.feeds.values():
            changes = [(x.revision, len(x.steps)) for x in design.history() if x.steps]
            if design.acked() < changes[-1]:
                return False
        return True

    def await_leaving(self, hubs):
        until(lambda: not any(set(hubs) & set(self.hubs(name)) for name in self.feeds))
        until(self.is_installed)

    def a_cut(self):
        [route] = [x for x in self.routes("news") if (x.node, x.colour) == ("tx1", "red")]
        port = self._wires.set_link(route.upstream.link, is_up=False)
        self.report(port, working=False)
        until(lambda: all(route not in self.routes(name) for name in self.feeds))
        until(self.is_installed)
        self._wires.set_link(route.upstream.link, is_up=True)
        self.report(port, working=True)

    def a_drain(self):
        self.drain(hubs := self.hubs("news")[:2])
        self.await_leaving(hubs)
        self.drain(hubs, "up")

    def a_window(self):
        hubs, end = self.hubs("news")[:2], datetime.now(UTC) + timedelta(hours=1)
        Windows().add("splicing", "now", end, nodes=hubs)
        self.await_leaving(hubs)
        Windows().remove("splicing")

    def a_new_receiver(self):
        self.edit({"op": "set_terminal", "id": "tx3"})
        until(lambda: sum(x.node == "tx3" and x.deliver for x in self.routes("news")) == 2)
        until(self.is_installed)
        self.receivers.add(("tx3", "news"))

    def a_changed_feeds_file(self):
        """The two no longer fit on one link, so one of them must leave its hubs."""
        self.file["feeds"]["news"] |= {"terminals": ["tx*"]}
        self.file["feeds"]["sport"] |= {"rate": 7}
        StoredFeeds().apply(self.file, time_limit=0)
        until(self.is_installed)
        self.file["feeds"]["sport"] |= {"rate": 4}
        StoredFeeds().apply(self.file, time_limit=0)

    def a_takeover(self):
        self.watcher.kill()
        self.drain(hubs := self.hubs("news")[:2])
        self.start_watcher()
        self.await_leaving(hubs)
        self.drain(hubs, "up")

    def a_restart_of_the_agent(self):
        before = self.feeds["news"].acked()
        self.drain(hubs := self.hubs("news")[:2])
        until(lambda: self.feeds["news"].acked() > before)
        self.agent.kill()
        self.start_agent()
        self.await_leaving(hubs)


EVENTS = [name for name in vars(Lab) if name.startswith("a_")]


@contextmanager
def own_database():
    with tempfile.TemporaryDirectory() as folder, socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
        free.close()
        start = COMMAND, "db", "start", "--dir", folder, "--port", str(port), "--json"
        try:
            login = json.loads(subprocess.check_output(start))
            os.environ.update(NEO4J_URI=login["uri"], NEO4J_PASSWORD=login["password"])
            os.environ.update(NEO4J_USERNAME=login["username"], NEO4J_DATABASE="neo4j")
            yield
        finally:
            subprocess.run([COMMAND, "db", "stop", "--dir", folder], stdout=subprocess.DEVNULL)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--use-database", action="store_true")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # and so clear up
    with ExitStack() as stack:
        if not parser.parse_args().use_database:
            stack.enter_context(own_database())
        subprocess.run([COMMAND, "import", HERE / "network.csv"], check=True, stdout=sys.stderr)
        links = list(csv.DictReader((HERE / "network.csv").read_text().splitlines()))
        lab = Lab(stack, wires := stack.enter_context(Wires(links)))
        groups = {name: list(feed["labels"].values()) for name, feed in lab.file["feeds"].items()}
        traffic, spells = Traffic(wires, "studio", ["tx1", "tx2", "tx3"], groups), []
        with traffic.flowing():
            for event in EVENTS:
                first, receivers = len(traffic.sent), lab.receivers.copy()
                getattr(lab, event)()
                until(lab.is_installed)
                time.sleep(0.2)
                spells.append((event.replace("_", " "), receivers, set(traffic.sent[first:])))

    print(f"{'through':24} {'packets':>8} {'lost on one leg':>16} {'on both':>8}")
    lost = 0
    for event, receivers, sent in spells:
        missed = [
            [sent - traffic.heard[*whose, colour] for colour in (0, 1)] for whose in receivers
        ]
        on_one = sum(len(red ^ blue) for red, blue in missed)
        on_both = sum(len(red & blue) for red, blue in missed)
        print(f"{event:24} {len(sent) * len(receivers):8} {on_one:16} {on_both:8}")
        lost += on_both
    return int(lost > 0)


if __name__ == "__main__":
    sys.exit(main())
