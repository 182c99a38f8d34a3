RETURN EXISTS { MATCH (:`Node`)-[:`LINK`]->(:`Node`) } AND NOT EXISTS {
  MATCH (:`Node`)-[link:`LINK`]->(:`Node`)
  WHERE NOT coalesce(toBooleanOrNull(link.`undirected`), false)
} AS undirected
