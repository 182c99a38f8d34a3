"""The cheapest links that give every terminal k disjoint paths from a root.

The names in `__all__`, which api/public.py lists, are the public API; the modules below may change
in any release. The names load when one is first used, so that a command loads only what it needs.
Numba, OR-Tools and the Neo4j driver load later still.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kdst_stream.api.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        public = import_module("kdst_stream.api.public")
        if name != "__all__" and name not in public.__all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(public, name)

    def __dir__() -> list[str]:
        return [*globals(), *__getattr__("__all__")]
