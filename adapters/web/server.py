"""The HTTP server of the metrics, the health routes and the live map. It only reads.

aiohttp does all the talking, on one thread, so a client that is slow or silent costs a socket and
holds up nothing. Only a whole request gets a thread, on which its answer is worked out. Each port
has its own `Endpoint` and its own connections, so the map can neither be reached through the port
of the metrics nor crowd a probe out of it.

There is no login, so a page from elsewhere must not be answered when it has pointed its own name at
this machine (DNS rebinding). Such a request carries that name in its Host header, and is refused.
"""

import asyncio
import logging
import re
import socket
import threading
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from http import HTTPStatus
from ipaddress import ip_address
from typing import Any, NamedTuple

from aiohttp import web

from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.options import option

log = logging.getLogger(__name__)
_UNHEARD = logging.Logger("aiohttp", logging.CRITICAL)  # a client's bad request is not our news

MOST_CONNECTIONS = 64  # one more ends the oldest
_HEADERS = {"Allow": "GET, HEAD", "Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
_HOST = re.compile(r"(?:\[(?P<bracketed>[\da-f:.]+)\]|(?P<plain>[\w.-]+))(?::\d*)?", re.ASCII)
# Nobody can register a name below these. Kubernetes uses the first two, and Docker the third.
_PRIVATE_DOMAINS = ".svc", ".local", ".internal", ".localhost", ".localdomain", ".home.arpa"


class Reply(NamedTuple):
    status: HTTPStatus
    content_type: str
    body: bytes

    @classmethod
    def saying(cls, status: HTTPStatus, text: str) -> "Reply":
        return cls(status, "text/plain", f"{text}\n".encode())


class Endpoint(NamedTuple):
    """What one port serves."""

    title: str  # for messages
    answer: Callable[[str, Mapping[str, str]], Reply]  # to a path and query, on many threads
    for_monitors: bool = False  # which ask under whatever name their own network has for us


@contextmanager
def serving(endpoint: Endpoint, host: str, port: int, names: Sequence[str] = ()) -> Iterator[int]:
    """Answer, under these further `names` too, while the block runs. Yields the port."""
    allowed = {host.lower(), *(_allowed(name) for listed in names for name in listed.split(","))}
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, dualstack_ipv6=host == "::")
    except (OSError, TypeError, ValueError) as error:  # the last two: no address that can be used
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise KdstError(f"cannot serve {endpoint.title} on {host}:{port}: {cause}") from None
    address, port = listener.getsockname()[:2]
    handler = _Handler(endpoint, allowed, ip_address(address).is_loopback)
    stop: Future[None] = Future()
    thread = threading.Thread(
        target=lambda: asyncio.run(_serve(handler, listener, stop)), name="http", daemon=True
    )
    thread.start()
    try:
        yield port
    finally:
        stop.set_result(None)
        thread.join()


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


def is_private(header: str) -> bool:
    """Whether a Host header has a name that no stranger can have in the public DNS, or is empty.

    A browser always names a host. A load balancer's check may not.

    >>> [is_private(name) for name in ("watcher:9464", "watcher.video.svc", "svc.example.org")]
    [True, True, False]
    """
    if (name := _name_in(header)) is None:
        return not header
    return "." not in name or name.endswith(_PRIVATE_DOMAINS)


def _name_in(host: str) -> str | None:
    match = _HOST.fullmatch(host.strip().lower())
    return (match["bracketed"] or match["plain"].removesuffix(".")) if match else None


def _allowed(given: str) -> str:
    """An IPv6 address may be given without its brackets."""
    if name := _name_in(f"[{given}]" if given.count(":") > 1 and "[" not in given else given):
        return name
    raise InputError(
        f"{option('allow_host')} takes a host's name, such as watcher or map.example.org, "
        f"not {given!r}"
    )


class _Handler:
    def __init__(self, endpoint: Endpoint, names: Collection[str], on_loopback: bool) -> None:
        self._endpoint, self._names, self._on_loopback = endpoint, names, on_loopback
        self._last_fault = ""

    async def __call__(self, request: web.BaseRequest) -> web.Response:
        status, content_type, body = await self._reply(request)
        headers = _HEADERS | {"Content-Type": content_type, "Content-Length": str(len(body))}
        response = web.Response(status=status, body=body, headers=headers)
        response.force_close()  # so the oldest connection is a stalled one, and never a busy one
        return response

    async def _reply(self, request: web.BaseRequest) -> Reply:
        if request.method not in ("GET", "HEAD"):
            return Reply.saying(HTTPStatus.METHOD_NOT_ALLOWED, "this server only reads")
        if not self._admits(",".join(request.headers.getall("Host", []))):  # two make no name
            remedy = f"use its address, or give {option('allow_host', 'NAME')}"
            return Reply.saying(HTTPStatus.FORBIDDEN, f"this is not the watcher's host; {remedy}")
        # Not in a pool, whose threads would keep the process from ending until they had answered.
        reply: Future[Reply] = Future()
        reply.set_running_or_notify_cancel()
        path, query = request.path, dict(request.query)
        threading.Thread(
            target=lambda: reply.set_result(self._answer(path, query)), name="answer", daemon=True
        ).start()
        return await asyncio.wrap_future(reply)

    def _admits(self, host: str) -> bool:
        if (
            self._endpoint.for_monitors
        ):  # a sidecar or a container's proxy may pass them to loopback
            return is_private(host) or is_ours(host, self._names, on_loopback=False)
        return is_ours(host, self._names, self._on_loopback)

    def _answer(self, path: str, query: Mapping[str, str]) -> Reply:
        try:
            return self._endpoint.answer(path, query)
        except Exception as error:
            if repr(error) != self._last_fault:  # clients poll, so it is said once
                self._last_fault = repr(error)
                log.error("a request for %s failed: %r", self._endpoint.title, error)
            return Reply.saying(HTTPStatus.INTERNAL_SERVER_ERROR, "see the watcher's log")


class _Server(web.Server):
    """It never runs out of connections, since a new one takes the place of the oldest."""

    def connection_made(self, handler: Any, transport: asyncio.Transport) -> None:
        super().connection_made(handler, transport)
        self.hang_up(but=MOST_CONNECTIONS)

    def hang_up(self, but: int) -> None:
        """On all but so many of the newest, whatever they have yet to read."""
        for connection in self.connections[::-1][but:]:
            if connection.transport:
                connection.transport.abort()


async def _serve(handler: _Handler, listener: socket.socket, stop: Future[None]) -> None:
    server = _Server(handler, access_log=None, logger=_UNHEARD, auto_decompress=False)
    loop = asyncio.get_running_loop()
    listening = await loop.create_server(server, sock=listener, backlog=4 * MOST_CONNECTIONS)
    await asyncio.wrap_future(stop)
    listening.close()
    server.hang_up(but=0)
