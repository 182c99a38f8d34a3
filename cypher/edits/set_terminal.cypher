// Make the node $id a terminal that wants $k paths: null for the design's k, 0 for none.
MATCH (node:`Node` {`id`: $id})
SET node.`terminal` = coalesce($k > 0, true), node.`k` = CASE WHEN $k > 0 THEN $k END
WITH [elementId(node)] AS touched
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.sequence = coalesce(journal.sequence, 0) + 1
MERGE (entry:KdstEntry {slot: journal.sequence % 1000})
SET entry.sequence = journal.sequence, entry.nodes = touched
RETURN journal.sequence AS sequence
