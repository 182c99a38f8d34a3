// Ask the watcher of $design for $k paths.
MATCH (design:KdstDesign {name: $design})
SET design.edited_k = $k
WITH [] AS touched
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.sequence = coalesce(journal.sequence, 0) + 1
MERGE (entry:KdstEntry {slot: journal.sequence % 1000})
SET entry.sequence = journal.sequence, entry.nodes = touched
RETURN journal.sequence AS sequence
