// Delete the node $id with all its relationships.
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.holder = 'editor'
WITH journal
MATCH (node:`Node` {`id`: $id})
WITH journal, node, [elementId(node)] + [(node)-[link:`LINK`]->(target) | elementId(target)] AS touched
DETACH DELETE node
WITH journal, touched
CALL (journal, touched) {
  WITH coalesce(properties(journal).sequence, 0) + 1 AS sequence
  MERGE (entry:KdstEntry {slot: sequence % 1000})
  SET journal.sequence = sequence, entry.sequence = sequence, entry.nodes = touched
  RETURN sequence
}
RETURN sequence
