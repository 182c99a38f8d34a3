// Turn the trigger's notes into one entry of the journal, which it locks as `share` does. An entry
// with no list calls for a rescan. So it is with 1000 notes: if the trigger has ever found 2000 and
// written none, this sees half of them or more, now or the next time.
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.holder = 'watcher'
WITH journal
CALL () {
  MATCH (note:KdstChange)
  SET note += {}
  WITH note, properties(note).nodes AS nodes
  DETACH DELETE note
  RETURN count(*) AS notes, collect(nodes) AS lists
}
WITH journal, notes, lists, coalesce(properties(journal).sequence, 0) + 1 AS sequence,
  COLLECT { UNWIND lists AS nodes UNWIND nodes AS node RETURN DISTINCT node LIMIT 5001 } AS touched
MERGE (entry:KdstEntry {slot: sequence % 1000})
SET journal.sequence = sequence, entry.sequence = sequence,
  entry.nodes = CASE WHEN notes < 1000 AND notes = size(lists) AND size(touched) <= 5000 THEN touched END
