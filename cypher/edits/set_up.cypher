// Mark the link $id as down, or as $up again.
MATCH (:`Node`)-[link:`LINK`]->(target:`Node`) WHERE link.`id` = $id
SET link.`up` = $up
WITH [elementId(target)] AS touched
MERGE (journal:KdstJournal {name: 'edits'})
SET journal.sequence = coalesce(journal.sequence, 0) + 1
MERGE (entry:KdstEntry {slot: journal.sequence % 1000})
SET entry.sequence = journal.sequence, entry.nodes = touched
RETURN journal.sequence AS sequence
