// The nodes in which a design says something of a node of the network.
MATCH (mark:KdstDegraded|KdstExposed|KdstLate|KdstConflict|KdstSite|KdstRoot)
WHERE mark.design = $design
RETURN collect([elementId(mark), labels(mark), properties(mark)]) AS marks
