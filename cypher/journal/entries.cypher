// The journal is a ring of 1000 slots, so an entry may have been overwritten.
UNWIND range($first, $last) AS sequence
MATCH (entry:KdstEntry {slot: sequence % 1000})
WHERE entry.sequence = sequence
RETURN collect(entry.nodes) AS entries
