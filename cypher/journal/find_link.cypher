// An id is text or an integer. The sample shows which the graph uses.
RETURN COLLECT {
  MATCH (:`Node`)-[link:`LINK`]->(target:`Node`) WHERE link.`id` IN $ids
  RETURN {id: link.`id`, element: elementId(target)}
} AS found, head(COLLECT { MATCH ()-[link:`LINK`]->() RETURN link.`id` LIMIT 1 }) AS sample
