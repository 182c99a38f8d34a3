// Give the link $id a new $cost.
MATCH (:`Node`)-[link:`LINK`]->(target:`Node`) WHERE link.`id` = $id
SET link.`cost` = $cost
WITH [elementId(target)] AS touched
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.sequence = coalesce(journal.sequence, 0) + 1
MERGE (entry:KdstEntry {slot: journal.sequence % 1000})
SET entry.sequence = journal.sequence, entry.nodes = touched
RETURN journal.sequence AS sequence
