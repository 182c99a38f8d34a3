// Ask the watcher of $design for $k paths.
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.holder = 'editor'
WITH journal
MATCH (design:KdstDesign {name: $design})
SET design.edited_k = $k
WITH journal, [] AS touched
CALL (journal, touched) {
  WITH coalesce(properties(journal).sequence, 0) + 1 AS sequence
  MERGE (entry:KdstEntry {slot: sequence % 1000})
  SET journal.sequence = sequence, entry.sequence = sequence, entry.nodes = touched
  RETURN sequence
}
RETURN sequence
