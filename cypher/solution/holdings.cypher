// The edges of these designs, with their colours.
UNWIND $names AS name
RETURN name, COLLECT {
  MATCH (source)-[edge:KDST_EDGE {design: name}]->(target)
  RETURN [
    toStringOrNull(edge.link), toStringOrNull(source.`id`), toStringOrNull(target.`id`),
    edge.red, edge.blue
  ]
} AS edges
