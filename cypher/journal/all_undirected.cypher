// Whether there are links, and each says that it is undirected in one of the words of $yes.
RETURN EXISTS { MATCH (:`Node`)-[link:`LINK`]->(:`Node`) } AND NOT EXISTS {
  MATCH (:`Node`)-[link:`LINK`]->(:`Node`)
  WHERE NOT toLower(trim(coalesce(toStringOrNull(link.`undirected`), ''))) IN $yes
} AS undirected
