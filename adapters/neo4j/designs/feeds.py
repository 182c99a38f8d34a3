"""The feeds that Neo4j holds: the room that they take, and orders to change a design.

Only the holder of a design's lease may write it. So whoever wants it changed leaves an *order* on
its node, and an entry in the journal to say so. The write that fulfils an order removes it.
"""

import json
import secrets
from collections.abc import Mapping
from typing import Any

from kdst_stream.adapters.neo4j.connection.client import Client, Run
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.designs import history
from kdst_stream.adapters.neo4j.designs.header import WRITING, Header, read_headers, stored_terms
from kdst_stream.model.encoding import to_json
from kdst_stream.model.feeds import BLUE, RED, Course, Holding, Load, loads_on
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms

_READINGS = 5  # that are tried, for one that no write overlaps


def feed_headers(client: Client) -> list[Header]:
    return [header for header in read_headers(client) if header.is_feed]


def read_holdings(client: Client, in_transit: bool = False) -> dict[str, Holding]:
    """A feed whose writer died also holds what its routers were last told.

    With `in_transit`, one whose last change is not confirmed holds its old way too.
    """
    headers = feed_headers(client)
    for _ in range(_READINGS):
        holdings, before = _holdings(client, headers, in_transit), headers
        if (headers := feed_headers(client)) == before:
            break
    return holdings


def _holdings(client: Client, headers: list[Header], in_transit: bool) -> dict[str, Holding]:
    rated = {
        h["name"]: (h, terms.rate) for h in headers if (terms := h.readable_terms) and terms.rate
    }
    holdings = {}
    if rated:
        client = client.using(next(iter(rated.values()))[0].mapping)
    for name, edges in client.run("solution/holdings", names=list(rated)) if rated else ():
        header, rate = rated[name]
        colours = {
            (link, source, target): RED * (red is not False) + BLUE * (blue is True)
            for link, source, target, red, blue in edges
            if link and source and target and (red is not False or blue)
        }
        told = None
        if header.get("status") == WRITING:
            told = history.replayed(client, header)
        elif (0, 0) < header.acked < header.awaited and in_transit:
            told = history.replayed(client, header, header.awaited[0] - 1)
        for key, colour in told.course.colours.items() if told else ():
            colours[key] = colours.get(key, 0) | colour
        holdings[name] = Holding(rate, colours)
    return holdings


def load_on(problem: Problem, holdings: Mapping[str, Holding]) -> list[Load]:
    """On the links that this feed's problem has, against its capacities."""
    return loads_on([(problem.network.link_ids, problem.capacities)], holdings)


def order(name: str, terms: Terms, mapping: GraphMapping, course: Course | None) -> dict[str, Any]:
    """One with no course changes only the list of terminals, so a `set_k` still holds."""
    properties = stored_terms(terms, mapping) | ({"k": terms.k, "edited_k": None} if course else {})
    text = json.dumps({"properties": properties, "course": to_json(course)})
    return {"design": name, "id": secrets.token_hex(8), "order": text, "feed": properties["feed"]}


def place(run: Run, orders: list[dict[str, Any]]) -> None:
    """The caller has the journal's lock, and makes an entry that names no node."""
    run("solution/order", batch={"orders": orders})
