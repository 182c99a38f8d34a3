// The ids of these $nodes and of the ends of these $links; and their elements with their neighbours'.
CALL () {
  MATCH (node:`Node`) WHERE node.`id` IN $nodes
  RETURN node
  UNION
  MATCH (source:`Node`)-[link:`LINK`]->(target:`Node`) WHERE link.`id` IN $links
  UNWIND [source, target] AS node
  RETURN node
}
UNWIND [node] + [(node)-[link:`LINK`]->(other) | other] + [(other)-[link:`LINK`]->(node) | other] AS near
RETURN collect(DISTINCT node.`id`) AS ids, collect(DISTINCT elementId(near)) AS elements
