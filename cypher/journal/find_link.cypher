// An id is text or an integer. The sample shows which the graph uses.
RETURN COLLECT { MATCH (:`Node`)-[link:`LINK`]->(:`Node`) WHERE link.`id` IN $ids RETURN link.`id` } AS found,
  COLLECT { MATCH ()-[link:`LINK`]->() RETURN link.`id` LIMIT 1 }[0] AS sample
