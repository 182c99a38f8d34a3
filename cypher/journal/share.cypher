// Lock the journal, and note the entries that will share their commit with an earlier one.
// Every edit takes this lock first, so editors queue. No SET on the journal may read what it sets:
// that takes a second lock, which one who waits for the first may hold. Nor may the planner read a
// count before the lock is taken, which properties() prevents.
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.holder = 'editor'
WITH journal, coalesce(properties(journal).shared, 0) + $entries AS shared
SET journal.shared = shared
