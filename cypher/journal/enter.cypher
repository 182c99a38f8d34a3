// Add an entry that names the nodes $touched, as each statement in edits/ does. The lock is held.
MATCH (journal:KdstJournal {name: 'edits'})
WITH journal, coalesce(properties(journal).sequence, 0) + 1 AS sequence
MERGE (entry:KdstEntry {slot: sequence % 1000})
SET journal.sequence = sequence, entry.sequence = sequence, entry.nodes = $touched
