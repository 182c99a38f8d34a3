// How far the journal has come, and how many commits kdst-stream accounts for.
OPTIONAL MATCH (journal:KdstJournal {name: 'edits'})
WITH coalesce(journal.sequence, 0) AS sequence, coalesce(journal.shared, 0) AS shared
RETURN sequence,
  reduce(
    total = sequence - shared,
    commits IN COLLECT { MATCH (lease:KdstLease) RETURN coalesce(lease.commits, 0) }
    | total + commits
  ) AS commits,
  COLLECT { MATCH (design:KdstDesign {name: $design}) RETURN design.edited_k }[0] AS edited_k
