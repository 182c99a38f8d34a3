// Make the node $id a terminal that wants $k paths: null for the design's k, 0 for none.
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.holder = 'editor'
WITH journal
MATCH (node:`Node` {`id`: $id})
SET node.`terminal` = coalesce($k > 0, true), node.`k` = CASE WHEN $k > 0 THEN $k END
WITH journal, [elementId(node)] AS touched
CALL (journal, touched) {
  WITH coalesce(properties(journal).sequence, 0) + 1 AS sequence
  MERGE (entry:KdstEntry {slot: sequence % 1000})
  SET journal.sequence = sequence, entry.sequence = sequence, entry.nodes = touched
  RETURN sequence
}
RETURN sequence
