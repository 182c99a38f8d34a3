// Delete the node $id with all its relationships.
MATCH (node:`Node` {`id`: $id})
WITH node, [elementId(node)] + [(node)-[:`LINK`]->(target) | elementId(target)] AS touched
DETACH DELETE node
WITH touched
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.sequence = coalesce(journal.sequence, 0) + 1
MERGE (entry:KdstEntry {slot: journal.sequence % 1000})
SET entry.sequence = journal.sequence, entry.nodes = touched
RETURN journal.sequence AS sequence
