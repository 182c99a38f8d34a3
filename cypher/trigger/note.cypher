// What APOC runs inside each commit: note the nodes that a watcher must read again. Empty text
// among them says that the commit touched what kdst-stream stores. An error here would abort the
// user's commit, and a wait could deadlock it. So this reads nothing of what may have been deleted,
// and takes no lock that another transaction could have: it only creates a node of its own.
// Notes are only for a watcher, which clears them away. If it has died, they end at 2000.
WITH $metaData.kdst IS NULL AND COUNT { (:KdstHeld) } > 0 AS is_wanted
WHERE is_wanted
WITH COLLECT {
  UNWIND [$assignedRelationshipProperties, $removedRelationshipProperties,
    {created: $createdRelationships, deleted: $deletedRelationships}] AS changes
  UNWIND keys(changes) AS key
  UNWIND changes[key] AS change
  WITH CASE WHEN change IS :: RELATIONSHIP THEN change ELSE change.relationship END AS link
  UNWIND CASE
    WHEN type(link) IN $kdst.types THEN [elementId(startNode(link)), elementId(endNode(link))]
    WHEN type(link) = 'KDST_EDGE' THEN ['']
  END AS element
  RETURN DISTINCT element LIMIT 5001
} + COLLECT {
  UNWIND [$assignedNodeProperties, $removedNodeProperties, $assignedLabels, $removedLabels] AS changes
  UNWIND keys(changes) AS key
  UNWIND changes[key] AS change
  WITH key, change IS :: NODE AS is_label, change
  WITH CASE WHEN is_label THEN change ELSE change.node END AS node, CASE WHEN is_label THEN key END AS label
  WITH CASE
    WHEN label IN $kdst.labels OR node:`Node` THEN elementId(node)
    WHEN label IN $kdst.ours OR node:`Ours` THEN ''
    WHEN size($kdst.ports) > 0 AND COUNT { (node)-[:`PORT`]-() } > 0 THEN elementId(node)
  END AS element
  WHERE element IS NOT NULL
  RETURN DISTINCT element LIMIT 5001
} AS nodes
WHERE size(nodes) > 0 AND COUNT { (:KdstChange) } < 2000
CREATE (:KdstChange {nodes: CASE WHEN size(nodes) <= 5000 THEN nodes END})
