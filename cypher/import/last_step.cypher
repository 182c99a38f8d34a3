// How many transactions imports have made. If one is unfinished, the seconds since its last.
OPTIONAL MATCH (journal:KdstJournal {name: 'edits'})
RETURN coalesce(journal.import_steps, 0) AS steps,
  (timestamp() - journal.import_stepped) / 1000.0 AS silence
