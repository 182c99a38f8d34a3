// Add the link $id from $source to $target at $cost, with any other $properties.
MATCH (source:`Node` {`id`: $source})
MATCH (target:`Node` {`id`: $target})
CREATE (source)-[link:`LINK`]->(target)
SET link = $properties, link.`id` = $id, link.`cost` = $cost
WITH [elementId(target)] AS touched
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.sequence = coalesce(journal.sequence, 0) + 1
MERGE (entry:KdstEntry {slot: journal.sequence % 1000})
SET entry.sequence = journal.sequence, entry.nodes = touched
RETURN journal.sequence AS sequence
