// How far the journal has come, how many commits kdst-stream accounts for, our leases, and the
// notes of the trigger.
CALL () {
  MATCH (lease:KdstLease)
  RETURN sum(lease.commits) AS on_leases, count(CASE lease.holder WHEN $holder THEN 1 END) AS held
}
OPTIONAL MATCH (journal:KdstJournal {name: 'edits'})
WITH journal, on_leases, held, coalesce(journal.sequence, 0) AS sequence
RETURN sequence, sequence - coalesce(journal.shared, 0) + on_leases AS commits, held,
  coalesce(journal.imports, 0) AS imports, coalesce(journal.importing, []) AS importing,
  COUNT { (:KdstChange) } AS notes
