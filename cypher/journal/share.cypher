// Lock the journal, and note the entries that will share their commit with an earlier one.
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.shared = coalesce(journal.shared, 0) + $entries
