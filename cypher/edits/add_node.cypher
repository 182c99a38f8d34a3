// Add the node $id, with any other $properties.
CREATE (node:`Node`)
SET node = $properties, node.`id` = $id
WITH [elementId(node)] AS touched
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.sequence = coalesce(journal.sequence, 0) + 1
MERGE (entry:KdstEntry {slot: journal.sequence % 1000})
SET entry.sequence = journal.sequence, entry.nodes = touched
RETURN journal.sequence AS sequence
