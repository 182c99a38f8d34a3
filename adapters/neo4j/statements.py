"""The statements in cypher/, in the names of the user's graph.

Each file is valid Cypher for the default names, and has those that are settings in backticks.
Both nodes and links have an `id`; a link's is always written link.`id`.
"""

import re
from importlib.resources import files

from kdst_stream.adapters.neo4j.settings import GraphMapping

_SETTING = re.compile(r"(\blink\.)?`(\w+)`")


def render(name: str, mapping: GraphMapping) -> str:
    """The text of cypher/NAME.cypher. A `+` in the name joins files into one statement."""
    folder = files("kdst_stream.cypher")
    text = "".join((folder / f"{part}.cypher").read_text() for part in name.split("+"))
    names = {role: [given] for role, given in mapping.properties.model_dump().items()}
    names |= {"Node": mapping.node_label, "LINK": mapping.link_type}

    def rename(line: str) -> str:
        most = 1 if line.lstrip().startswith("CREATE") else None

        def quote(match: re.Match[str]) -> str:
            owner, role = match[1] or "", match[2]
            if role == "id":
                role = "link_id" if owner else "node_id"
            return owner + "|".join(f"`{n.replace('`', '``')}`" for n in names[role][:most])

        return _SETTING.sub(quote, line)

    return "\n".join(rename(line) for line in text.splitlines() if not line.startswith("//"))
