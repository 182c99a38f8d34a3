"""A server of map tiles, as a user names it.

Its address is the user's text, and part of it enters the page's content policy. So that part is
made anew from a scheme, a host and a port that have each been checked.
"""

import re
from typing import NamedTuple, NoReturn, Self
from urllib.parse import urlsplit

from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option

_EXAMPLE = "https://tiles.example.org/{z}/{x}/{y}.png"
_HOST = re.compile(r"[a-z0-9-]+(\.[a-z0-9-]+)*")  # all that a content policy can name
_SPELLINGS = {"{s}": "a", "{r}": "", "%7B": "{", "%7D": "}", "%7b": "{", "%7d": "}"}


class Tiles(NamedTuple):
    url: str  # with {z}, {x}, and {y} or {-y}
    origin: str
    credit: str

    @classmethod
    def of(cls, url: str | None, credit: str | None = None) -> Self | None:
        """From the options. No message repeats the URL, which may hold a key.

        >>> Tiles.of("https://{s}.Tiles.example:8443/{z}/{x}/{y}.png?key=7").origin
        'https://a.tiles.example:8443'
        """
        if url is None:
            if credit is not None:
                raise InputError(f"{option('tiles_credit')} needs {option('tiles')}")
            return None
        for spelling, meaning in _SPELLINGS.items():
            url = url.replace(spelling, meaning)
        try:
            parts = urlsplit(url.strip())
            host, port = (parts.hostname or "").encode("idna").decode(), parts.port
        except ValueError:
            _refuse("has a host or a port that cannot be read")
        if parts.scheme not in ("http", "https"):
            _refuse("must begin with http:// or https://")
        if "@" in parts.netloc:
            _refuse("cannot hold a login, which all who have the page could read")
        if not _HOST.fullmatch(host):
            _refuse("needs an IPv4 address, or a host name of letters, digits, hyphens and dots")
        rest = parts.path + (f"?{parts.query}" if parts.query else "")
        if set(re.findall(r"\{(.*?)\}", rest.replace("{-y}", "{y}"))) != {"x", "y", "z"}:
            _refuse("needs {z}, {x} and {y} after the host, and nothing else in braces")
        origin = f"{parts.scheme}://{host}" + ("" if port is None else f":{port}")
        return cls(origin + rest, origin, credit or _usual_credit(host))


def _usual_credit(host: str) -> str:
    is_osm = f".{host}".endswith(".openstreetmap.org")
    return "© OpenStreetMap contributors" if is_osm else f"Tiles from {host}"


def _refuse(cause: str) -> NoReturn:
    raise InputError(f"{option('tiles')} {cause}; it takes a URL such as {_EXAMPLE}") from None
