"""An HTTP server that only reads, and that no browser can tie up.

It has no login, so it must not answer a page from elsewhere that has pointed its own name at this
machine (DNS rebinding). Such a request carries that name in its Host header, and is refused.
"""

import logging
import re
import socket
import sys
import threading
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from ipaddress import ip_address
from socketserver import ThreadingTCPServer
from typing import Any, NamedTuple, TypeAlias
from urllib.parse import parse_qsl

from kdst_stream.model.errors import InputError, KdstError

log = logging.getLogger(__name__)

MOST_CONNECTIONS = 64  # one more ends the oldest
_HOST = re.compile(r"(?:\[(?P<bracketed>[\da-f:.]+)\]|(?P<plain>[\w.-]+))(?::\d*)?", re.ASCII)


class Reply(NamedTuple):
    status: HTTPStatus
    content_type: str
    body: bytes


Answer: TypeAlias = Callable[[str, Mapping[str, str]], Reply]
"""From a request's path and query. Many threads may call it at once."""


@contextmanager
def serving(answer: Answer, host: str, port: int, names: Sequence[str] = ()) -> Iterator[int]:
    allowed = {_allowed(name) for listed in names for name in listed.split(",")}
    try:
        server = _Server(answer, host, port, {host.lower(), *allowed})
    except (OSError, TypeError) as error:  # TypeError: a name that cannot be encoded
        cause = error.strerror if isinstance(error, OSError) else error
        raise KdstError(f"cannot serve the map on {host}:{port}: {cause}") from None
    with server:
        threading.Thread(target=server.serve_forever, name="map", daemon=True).start()
        try:
            yield server.socket.getsockname()[1]
        finally:
            server.shutdown()


def is_ours(header: str, names: Collection[str], on_loopback: bool) -> bool:
    """Whether a Host header names a server to which its user has given these names.

    The port is not compared, since a tunnel or a container may change it.

    >>> is_ours("watcher:8080", ["watcher"], True), is_ours("example.org", ["watcher"], True)
    (True, False)
    """
    if (name := _name_in(header)) is None:
        return False
    if name == "localhost" or name in names:
        return True
    with suppress(ValueError):
        return ip_address(name).is_loopback or not on_loopback
    return not on_loopback and name == socket.gethostname().lower()


def _name_in(host: str) -> str | None:
    match = _HOST.fullmatch(host.strip().lower())
    return (match["bracketed"] or match["plain"].removesuffix(".")) if match else None


def _allowed(given: str) -> str:
    if name := _name_in(given) or (given.count(":") > 1 and _name_in(f"[{given}]")):
        return name
    raise InputError(
        f"--map-allow-host takes a host's name, such as watcher or map.example.org, not {given!r}"
    )


class _Server(ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = 4 * MOST_CONNECTIONS

    def __init__(self, answer: Answer, host: str, port: int, names: Collection[str]) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, port), _Handler)
        self.answer, self.names = answer, names
        self.on_loopback = ip_address(self.socket.getsockname()[0]).is_loopback
        self._open: list[socket.socket] = []  # the oldest first
        self._last_fault = ""

    def process_request(self, request: Any, client_address: Any) -> None:
        self._open = [*(other for other in self._open if other.fileno() >= 0), request]
        if len(self._open) > MOST_CONNECTIONS:
            with suppress(OSError):
                self._open.pop(0).shutdown(socket.SHUT_RDWR)
        super().process_request(request, client_address)

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser that has gone is no news. A fault of ours is said once."""
        error = sys.exception()
        if not isinstance(error, OSError) and repr(error) != self._last_fault:
            self._last_fault = repr(error)
            log.error("the map could not answer: %r", error)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 60  # seconds, for a read and for the whole of a write

    def do_GET(self) -> None:
        server, hosts = self.server, self.headers.get_all("Host", [])
        if len(hosts) == 1 and is_ours(hosts[0], server.names, server.on_loopback):
            path, _, query = self.path.partition("?")
            self._send(server.answer(path, dict(parse_qsl(query, keep_blank_values=True))))
        else:
            advice = b"this is not the map's host; use its address, or give --map-allow-host NAME\n"
            self._send(Reply(HTTPStatus.FORBIDDEN, "text/plain", advice))

    def _refuse(self) -> None:
        self._send(Reply(HTTPStatus.METHOD_NOT_ALLOWED, "text/plain", b"the map only reads\n"))

    do_HEAD = do_GET
    do_POST = do_PUT = do_PATCH = do_DELETE = _refuse

    def _send(self, reply: Reply) -> None:
        self.send_response(reply.status)
        self.send_header("Allow", "GET, HEAD")
        self.send_header("Content-Type", reply.content_type)
        self.send_header("Content-Length", str(len(reply.body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(reply.body)

    def log_message(self, *_: object) -> None:
        """Polls are not news."""
