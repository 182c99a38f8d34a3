// Those that are still what they were; see `alter_nodes`. A hub may have more relationships than fit
// a transaction, so at most $most go at a time, and the nodes when no more are left. Without $force
// only the designs' edges go, so one that the user has added since the plan makes this fail.
UNWIND $rows AS row
MATCH (node) WHERE elementId(node) = row.element
WITH row, node WHERE node:`Node` AND coalesce(toStringOrNull(node.`id`), '') = row.id
WITH collect(node) AS nodes
CALL (nodes) {
  UNWIND nodes AS node
  MATCH (node)-[relationship]-() WHERE $force OR relationship:KDST_EDGE
  WITH DISTINCT relationship LIMIT $most
  DELETE relationship
  RETURN count(*) < $most AS done
}
FOREACH (node IN CASE WHEN done THEN nodes ELSE [] END | DELETE node)
RETURN done
