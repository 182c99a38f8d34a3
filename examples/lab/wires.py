"""Routers as network namespaces, and UDP multicast through them, counted at every receiver.

Every interface is made inside one of these namespaces, so no packet can leave them.
"""

import ctypes
import os
import selectors
import socket
import struct
import subprocess
import threading
import time
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path

PORT = 5004
INTERVAL = 0.005  # seconds between packets
SKEW = 0.02  # a packet does not count if the sender itself stalled for longer between its legs
_SO_RCVBUFFORCE = 33


class Wires:
    def __init__(self, links):
        """`links` are the rows of network.csv."""
        self.prefix, self._links = f"kdst{os.getpid()}-", {link["id"]: link for link in links}
        self.nodes = sorted({link[end] for link in links for end in ("a_end", "z_end")})

    def __enter__(self):
        for node in self.nodes:
            subprocess.run(["ip", "netns", "add", self.prefix + node], check=True)
            self._join(node, "local", node, "host")
            self._ip(node, "address", "add", f"{self.address(node)}/24", "dev", "host")
        for link in self._links.values():
            self._join(link["a_end"], link["port_a"], link["z_end"], link["port_z"])
        return self

    def __exit__(self, *_):
        for node in self.nodes:
            subprocess.run(["ip", "netns", "delete", self.prefix + node], capture_output=True)

    def address(self, node):
        return f"10.77.0.{self.nodes.index(node) + 1}"

    def set_link(self, id, is_up):
        """Returns a node and its port, by which a monitor would know the link."""
        node, port = self._links[id]["a_end"], self._links[id]["port_a"]
        self._ip(node, "link", "set", port, "up" if is_up else "down")
        return {"node": node, "port": port}

    def socket_at(self, node):
        """A socket stays in the namespace in which it was made."""
        enter = ctypes.CDLL(None, use_errno=True).setns
        theirs, ours = Path("/run/netns", self.prefix + node), Path("/proc/thread-self/ns/net")
        with theirs.open() as inside, ours.open() as outside:
            if enter(inside.fileno(), 0):
                raise OSError(ctypes.get_errno(), f"cannot enter {theirs}")
            made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
            enter(outside.fileno(), 0)
        return made

    def _join(self, node, port, other, its_port):
        peer = "peer", "name", its_port, "netns", self.prefix + other
        self._ip(node, "link", "add", "name", port, "type", "veth", *peer)
        for at, name in (node, port), (other, its_port):
            self._ip(at, "link", "set", name, "up")
            queue = "qdisc", "add", "dev", name, "ingress"
            subprocess.run(["tc", "-netns", self.prefix + at, *queue], check=True)

    def _ip(self, node, *words):
        subprocess.run(["ip", "-netns", self.prefix + node, *words], check=True)


class Traffic:
    """Each packet of each feed goes out once in each colour, with one number."""

    def __init__(self, wires, root, receivers, groups):
        """`groups` has each feed's two labels."""
        self.sent = []  # the numbers that count
        self.heard = defaultdict(set)  # by receiver, feed and colour
        self._groups, self._done = list(groups.items()), threading.Event()
        self._sender = wires.socket_at(root)
        own = socket.inet_aton(wires.address(root))
        self._sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, own)
        self._ears = selectors.DefaultSelector()
        for node in receivers:
            ear = wires.socket_at(node)
            ear.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, 2**26)
            ear.bind(("", PORT))
            for group in (group for both in groups.values() for group in both):
                joining = socket.inet_aton(group) + socket.inet_aton(wires.address(node))
                ear.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, joining)
            self._ears.register(ear, selectors.EVENT_READ, node)

    @contextmanager
    def flowing(self):
        threads = [threading.Thread(target=work) for work in (self._send, self._listen)]
        for thread in threads:
            thread.start()
        try:
            yield self
        finally:
            self._done.set()
            for thread in threads:
                thread.join()

    def _send(self):
        number = 0
        while not self._done.wait(INTERVAL):
            began, number = time.monotonic(), number + 1
            for feed, (_, both) in enumerate(self._groups):
                for colour, group in enumerate(both):
                    self._sender.sendto(struct.pack("!BBI", feed, colour, number), (group, PORT))
            if time.monotonic() - began < SKEW:
                self.sent.append(number)

    def _listen(self):
        while (ready := self._ears.select(0.5)) or not self._done.is_set():
            for key, _ in ready:
                feed, colour, number = struct.unpack("!BBI", key.fileobj.recv(64))
                self.heard[key.data, self._groups[feed][0], colour].add(number)
