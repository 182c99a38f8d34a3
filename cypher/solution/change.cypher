// One batch of differences, for any number of designs. Element ids are reused after a deletion,
// so each match checks what it found. The lists come in one map, which spares a new plan for each
// mix of their sizes. New edges are many, so they come as columns, less those with no value.
CALL () {
  UNWIND range(0, size($batch.add.link) - 1) AS row
  MATCH (source) WHERE elementId(source) = $batch.add.source_element[row]
    AND toStringOrNull(source.`id`) = $batch.add.source[row]
  MATCH (target) WHERE elementId(target) = $batch.add.target_element[row]
    AND toStringOrNull(target.`id`) = $batch.add.target[row]
  CREATE (source)-[edge:KDST_EDGE {
    design: $batch.add.design[row], revision: $batch.add.revision[row],
    link: $batch.add.link[row], cost: $batch.add.cost[row], round: $batch.add.round[row],
    existing: $batch.add.existing[row], red: $batch.add.red[row], blue: $batch.add.blue[row]
  }]->(target)
  RETURN collect(elementId(edge)) AS added
}
CALL () {
  UNWIND $batch.alter AS row
  MATCH ()-[edge]->() WHERE elementId(edge) = row.element
  WITH edge, row
  WHERE type(edge) = 'KDST_EDGE' AND edge.design = row.design AND edge.link = row.link
  SET edge += row.properties
  RETURN count(*) AS altered
}
CALL () {
  UNWIND $batch.mark AS row
  CREATE (mark:$(row.label))
  SET mark = row.properties
  RETURN collect(elementId(mark)) AS marked
}
CALL () {
  UNWIND $batch.remove AS row
  MATCH ()-[edge]->() WHERE elementId(edge) = row.element
  WITH edge, row WHERE type(edge) = 'KDST_EDGE' AND edge.design = row.design
    AND coalesce(toStringOrNull(edge.link) = row.link, true)
  DELETE edge
}
CALL () {
  UNWIND $batch.unmark AS row
  MATCH (mark) WHERE elementId(mark) = row.element
  WITH mark, row WHERE row.label IN labels(mark) AND mark.design = row.design
  DETACH DELETE mark
}
CALL () {
  UNWIND $batch.headers AS row
  MERGE (design:KdstDesign {name: row.design})
  SET design += row.properties
}
WITH {added: added, altered: altered, marked: marked} AS result
