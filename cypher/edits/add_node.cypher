// Add the node $id, with any other $properties.
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.holder = 'editor'
WITH journal
CREATE (node:`Node`)
SET node = $properties, node.`id` = $id
WITH journal, [elementId(node)] AS touched
CALL (journal, touched) {
  WITH coalesce(properties(journal).sequence, 0) + 1 AS sequence
  MERGE (entry:KdstEntry {slot: sequence % 1000})
  SET journal.sequence = sequence, entry.sequence = sequence, entry.nodes = touched
  RETURN sequence
}
RETURN sequence
