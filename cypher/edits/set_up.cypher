// Mark the link $id as down, or as $up again.
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.holder = 'editor'
WITH journal
MATCH (:`Node`)-[link:`LINK`]->(target:`Node`) WHERE link.`id` = $id
SET link.`up` = $up
WITH journal, [elementId(target)] AS touched
CALL (journal, touched) {
  WITH coalesce(properties(journal).sequence, 0) + 1 AS sequence
  MERGE (entry:KdstEntry {slot: sequence % 1000})
  SET journal.sequence = sequence, entry.sequence = sequence, entry.nodes = touched
  RETURN sequence
}
RETURN sequence
