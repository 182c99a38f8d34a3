// The nodes in which a design says something of a node of the network. One that a watcher deletes
// just now has no labels.
MATCH (mark:KdstDegraded|KdstExposed|KdstLate|KdstConflict|KdstSite|KdstRoot)
WHERE mark.design = $design
WITH elementId(mark) AS element, labels(mark) AS labels, properties(mark) AS properties
WHERE labels <> []
RETURN collect([element, labels, properties]) AS marks
