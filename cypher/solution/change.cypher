// One batch of differences. Element ids are reused after a deletion, so each match checks what
// it found. The lists come in one map, which spares a new plan for each mix of their sizes.
MERGE (design:KdstDesign {name: $design})
SET design += $properties
WITH design
CALL () {
  UNWIND $batch.add AS row
  MATCH (source) WHERE elementId(source) = row[5] AND toStringOrNull(source.`id`) = row[1]
  MATCH (target) WHERE elementId(target) = row[6] AND toStringOrNull(target.`id`) = row[2]
  CREATE (source)-[edge:KDST_EDGE {
    design: $design, link: row[0], cost: row[3], round: row[4], revision: $revision
  }]->(target)
  RETURN collect(elementId(edge)) AS added
}
CALL () {
  UNWIND $batch.alter AS row
  MATCH ()-[edge]->() WHERE elementId(edge) = row[0]
  WITH edge, row WHERE type(edge) = 'KDST_EDGE' AND edge.design = $design AND edge.link = row[1]
  SET edge.cost = row[2], edge.round = row[3], edge.revision = $revision
  RETURN count(*) AS altered
}
CALL () {
  UNWIND $batch.degrade AS row
  CREATE (entry:KdstDegraded {design: $design, terminal: row[0], wanted: row[1], paths: row[2]})
  RETURN collect(elementId(entry)) AS degraded
}
CALL () {
  UNWIND $batch.remove AS row
  MATCH ()-[edge]->() WHERE elementId(edge) = row[0]
  WITH edge, row WHERE type(edge) = 'KDST_EDGE' AND edge.design = $design
    AND coalesce(toStringOrNull(edge.link) = row[1], true)
  DELETE edge
}
CALL () {
  UNWIND $batch.recover AS element
  MATCH (entry) WHERE elementId(entry) = element
  WITH entry WHERE 'KdstDegraded' IN labels(entry) AND entry.design = $design
  DETACH DELETE entry
}
RETURN added, altered, degraded
