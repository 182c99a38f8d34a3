// Tell readers of these $labels that an import has $begun, or else that it has ended.
// It locks the journal as `share` does.
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.holder = 'editor'
WITH journal, properties(journal) AS was
WITH journal, was, [label IN coalesce(was.importing, []) WHERE NOT label IN $labels] AS others
SET journal.imports = coalesce(was.imports, 0) + 1,
  journal.import_stepped = CASE WHEN $begun THEN timestamp() END,
  journal.importing = CASE WHEN $begun THEN others + $labels WHEN size(others) > 0 THEN others END
