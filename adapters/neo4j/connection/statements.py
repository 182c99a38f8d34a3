"""The statements in cypher/, in the names of the user's graph.

Each file is valid Cypher for the default names, and has those that are settings in backticks.
Both nodes and links have an `id`; a link's is always written link.`id`. The pattern
-[link:`LINK`]-> stands for all that lies between a link's two nodes, which may be ports and a node
of its own, so that one statement serves every model.
"""

import re
from collections.abc import Sequence
from importlib.resources import files

from kdst_stream.adapters.neo4j.connection.settings import GraphMapping

_SETTING = re.compile(r"-\[link:`LINK`\]->|(?:\blink\.)?`\w+`")
_NOTHING = "KdstNone"  # a property or a type that no graph has
_STORED = "Design", "Degraded", "Exposed", "Late", "Conflict", "Site", "Root", "Window"
OURS = [f"Kdst{name}" for name in _STORED]  # the labels of what a watcher would want to see again


def render(name: str, mapping: GraphMapping) -> str:
    """The text of cypher/NAME.cypher. A `+` in the name joins files into one statement."""
    folder = files("kdst_stream.cypher")
    text = "".join((folder / f"{part}.cypher").read_text("utf-8") for part in name.split("+"))
    matching, creating = _settings(mapping, most=None), _settings(mapping, most=1)

    def rename(line: str) -> str:
        settings = creating if line.lstrip().startswith("CREATE") else matching
        return _SETTING.sub(lambda match: settings[match[0]], line)

    return "\n".join(rename(line) for line in text.splitlines() if not line.startswith("//"))


def _settings(mapping: GraphMapping, most: int | None) -> dict[str, str]:
    """What to write for each. Of several labels or types, `most` are used."""
    roles = mapping.properties.model_dump()
    roles |= {"up": mapping.state_name(True), "node_up": mapping.state_name(False)}
    names = {f"`{role}`": _quoted([name or _NOTHING]) for role, name in roles.items()}
    names |= {f"link.{role}": f"link.{name}" for role, name in names.items()}
    return names | {
        "`id`": names["`node_id`"],
        "link.`id`": names["link.`link_id`"],
        "`Node`": _quoted(mapping.node_label[:most]),
        "`LINK`": _quoted(mapping.link_type[:most]),
        "`PORT`": _quoted(mapping.port_type or [_NOTHING]),
        "`WAY`": _quoted([*mapping.link_type, *(mapping.port_type or ())]),
        "`Ours`": _quoted(OURS),
        "`Link`": _quoted(mapping.link_label or ["Link"]),
        "-[link:`LINK`]->": _between_nodes(mapping, most),
    }


def _between_nodes(mapping: GraphMapping, most: int | None) -> str:
    if mapping.link_label:
        to_source, to_target = (_quoted([name]) for name in mapping.link_type)
        link = f"-[:{to_source}]-(link:{_quoted(mapping.link_label)})-[:{to_target}]-"
    else:
        link = f"-[link:{_quoted(mapping.link_type[:most])}]->"
    if mapping.port_type:
        has = f"-[:{_quoted(mapping.port_type)}]-"
        return f"{has}(){link}(){has}"
    return link


def _quoted(names: Sequence[str]) -> str:
    return "|".join(f"`{name.replace('`', '``')}`" for name in names)
