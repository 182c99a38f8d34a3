// Add the link $id from $source to $target at $cost, with any other $properties.
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.holder = 'editor'
WITH journal
MATCH (source:`Node` {`id`: $source})
MATCH (target:`Node` {`id`: $target})
CREATE (source)-[link:`LINK`]->(target)
SET link = $properties, link.`id` = $id, link.`cost` = $cost
WITH journal, [elementId(target)] AS touched
CALL (journal, touched) {
  WITH coalesce(properties(journal).sequence, 0) + 1 AS sequence
  MERGE (entry:KdstEntry {slot: sequence % 1000})
  SET journal.sequence = sequence, entry.sequence = sequence, entry.nodes = touched
  RETURN sequence
}
RETURN sequence
