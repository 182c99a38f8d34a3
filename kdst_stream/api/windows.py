"""Planned work in Neo4j. The driver loads with the first call."""

import warnings
from collections.abc import Iterable
from datetime import datetime

from kdst_stream.api.neo4j import Connected
from kdst_stream.model.windows import LEAD, Window


class Windows(Connected):
    """The windows of a database, which hold for all its designs.

    It takes the login and `settings` as `StoredDesign` does, and connects to nothing until used.
    """

    def add(
        self,
        name: str,
        start: datetime | str,
        end: datetime | str,
        *,
        links: Iterable[object] = (),
        nodes: Iterable[object] = (),
        groups: Iterable[object] = (),
        risk_groups: str | None = None,
        lead: float = LEAD,
        force: bool = False,
    ) -> Window:
        """Store a window, and return it with the `losses` of paths that it will cause.

        Times need a zone, and `start` may be "now". `risk_groups` is the property that has the
        groups; by default that of the designs.

        Raises:
            CutOff: If a terminal would have no path, unless `force`. Its `window` has the losses.
        """
        from kdst_stream.adapters.neo4j.changing.turns import Turns
        from kdst_stream.adapters.neo4j.changing.windows import add_window

        parts = {"links": links, "nodes": nodes, "groups": groups, "risk_groups": risk_groups}
        with self._connect() as client:
            turns = Turns(client)
            return add_window(turns, force, _warn, start, name=name, end=end, lead=lead, **parts)

    def list(self) -> list[Window]:
        """Those that have not ended, the soonest first."""
        from kdst_stream.adapters.neo4j.reading.schedule import Schedule

        with self._connect() as client:
            schedule = Schedule(client.run)
        for complaint in schedule.complaints:
            _warn(complaint)
        return schedule.windows

    def remove(self, name: str) -> None:
        """Cancel a window, or end it early."""
        from kdst_stream.adapters.neo4j.changing.turns import Turns
        from kdst_stream.adapters.neo4j.changing.windows import remove_window

        with self._connect() as client:
            remove_window(Turns(client), name)


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=3)
