// Give the link $id these $properties, such as a delay or risk groups.
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.holder = 'editor'
WITH journal
MATCH (:`Node`)-[link:`LINK`]->(target:`Node`) WHERE link.`id` = $id
SET link += $properties
WITH journal, [elementId(target)] AS touched
CALL (journal, touched) {
  WITH coalesce(properties(journal).sequence, 0) + 1 AS sequence
  MERGE (entry:KdstEntry {slot: sequence % 1000})
  SET journal.sequence = sequence, entry.sequence = sequence, entry.nodes = touched
  RETURN sequence
}
RETURN sequence
