// The links at a node, each with the end at which it is.
RETURN COLLECT {
  MATCH (source:`Node`)-[link:`LINK`]->(:`Node`) WHERE source.`id` IN $ids
  RETURN [toStringOrNull(link.`id`), 'source', properties(link)]
} + COLLECT {
  MATCH (:`Node`)-[link:`LINK`]->(target:`Node`) WHERE target.`id` IN $ids
  RETURN [toStringOrNull(link.`id`), 'target', properties(link)]
} AS links
