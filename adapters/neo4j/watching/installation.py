"""What a design's routers have been told, and how much of it they have confirmed."""

from collections.abc import Sequence
from dataclasses import replace

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.designs import history
from kdst_stream.adapters.neo4j.designs.header import WRITING
from kdst_stream.adapters.neo4j.designs.loading import StoredRevision
from kdst_stream.model.design import Installed, Update
from kdst_stream.model.problem import Problem
from kdst_stream.service.transition import routes_of


class Installation:
    def __init__(self, client: Client, stored: StoredRevision, problem: Problem) -> None:
        """As a design is loaded, for the problem that it is to have from now on."""
        self.found = _last_told(client, stored, problem) if problem.terms.trees else None
        self.acked, self._awaited = stored.header.acked, stored.header.awaited
        self._confirms, self._has_told = problem.terms.confirm, self.found is not None

    @property
    def is_unconfirmed(self) -> bool:
        return self._confirms and self.acked < self._awaited

    def tell(self, updates: Sequence[Update]) -> dict[str, list[int] | None]:
        """Returns the design's property for what must be confirmed. A restart says nothing new."""
        for update in (update for update in updates if update.steps):
            if not (update.reason == "start" and self._has_told):
                self._awaited = update.revision, len(update.steps)
            self._has_told = True
        return {"awaited": list(self._awaited) if self._confirms else None}


def _last_told(client: Client, stored: StoredRevision, problem: Problem) -> Installed | None:
    """By the history, since edges go with a deleted node, and a writer may have died."""
    header, volume = stored.header, history.Volume.of(stored.header)
    if not ((terms := header.readable_terms) and terms.trees):
        return None
    design, told = stored.design(), history.replayed(client, header)
    if told and volume and (volume.last == header.revision or header.get("status") == WRITING):
        design = replace(design, links=told.course.links, trees=told.course.trees)
        if told.routes:
            return Installed(design, told.routes)
    return Installed(design, routes_of(problem, design))
