"""A whole database as JSON, and back. Nodes are named by their positions."""

import os

import neo4j
from neo4j.time import DateTime

_SCHEMA = {
    "CONSTRAINT": "SHOW CONSTRAINTS YIELD name, createStatement RETURN *",
    "INDEX": "SHOW INDEXES YIELD name, createStatement, type, owningConstraint "
    "WHERE type <> 'LOOKUP' AND owningConstraint IS NULL RETURN name, createStatement",
}


class Database:
    def __init__(self):
        login = "neo4j", os.environ["NEO4J_PASSWORD"]
        self._driver = neo4j.GraphDatabase.driver(
            os.environ["NEO4J_URI"], auth=login, notifications_min_severity="OFF"
        )

    def run(self, statement, /, **parameters):
        records = self._driver.execute_query(statement, parameters, database_="neo4j").records
        return [record.data() for record in records]

    def close(self):
        self._driver.close()

    def schema(self):
        return [row["createStatement"] for show in _SCHEMA.values() for row in self.run(show)]

    def dump(self):
        nodes = self.run(
            """MATCH (node) RETURN elementId(node) AS element, labels(node) AS labels,
            properties(node) AS properties ORDER BY id(node)"""
        )
        position = {node.pop("element"): n for n, node in enumerate(nodes)}
        relationships = self.run(
            """MATCH (start)-[it]->(end) RETURN elementId(start) AS start, elementId(end) AS end,
            type(it) AS type, properties(it) AS properties ORDER BY id(it)"""
        )
        for it in relationships:
            it.update(start=position[it["start"]], end=position[it["end"]])
        for node in nodes:
            node["properties"] = {key: _as_json(it) for key, it in node["properties"].items()}
            if node["labels"] == ["KdstEntry"]:
                node["properties"]["nodes"] = [position[e] for e in node["properties"]["nodes"]]
        [clock] = self.run("RETURN timestamp() AS time")
        return clock | {"schema": self.schema(), "nodes": nodes, "relationships": relationships}

    def restore_schema(self, dump):
        for kind, show in _SCHEMA.items():
            for row in self.run(show):
                self.run(f"DROP {kind} `{row['name']}`")
        for statement in dump["schema"]:
            self.run(statement)

    def restore(self, dump):
        """Into an empty database, as if it had been dumped just now."""
        nodes = [
            node | {"properties": {key: _from_json(it) for key, it in node["properties"].items()}}
            for node in dump["nodes"]
        ]
        made = self.run(
            """UNWIND $nodes AS row CREATE (node:$(row.labels)) SET node = row.properties
            RETURN elementId(node) AS element""",
            nodes=nodes,
        )
        elements = [row["element"] for row in made]
        self.run(
            """UNWIND $relationships AS row
            MATCH (start) WHERE elementId(start) = $elements[row.start]
            MATCH (end) WHERE elementId(end) = $elements[row.end]
            CREATE (start)-[it:$(row.type)]->(end) SET it = row.properties""",
            relationships=dump["relationships"],
            elements=elements,
        )
        self.run(
            "MATCH (entry:KdstEntry) SET entry.nodes = [n IN entry.nodes | $elements[n]]",
            elements=elements,
        )
        self.run(
            "MATCH (lease:KdstLease) SET lease.expires = lease.expires - $time + timestamp()",
            time=dump["time"],
        )


def _as_json(value):
    """No property is a map, so a map can stand for a type that JSON lacks."""
    if isinstance(value, DateTime):
        return {"time": value.iso_format()}
    return {"bytes": value.hex()} if isinstance(value, bytes | bytearray) else value


def _from_json(value):
    match value:
        case {"time": text}:
            return DateTime.from_iso_format(text)
        case {"bytes": text}:
            return bytes.fromhex(text)
    return value
