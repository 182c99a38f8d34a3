// Lock the journal as `share` does, and count one more transaction of an import.
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.holder = 'editor'
WITH journal, coalesce(properties(journal).import_steps, 0) AS steps
SET journal.import_steps = steps + 1, journal.import_stepped = timestamp()
RETURN steps
