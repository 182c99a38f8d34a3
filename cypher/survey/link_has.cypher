// Whether a selected link, or a part of one, has the property $name.
RETURN EXISTS {
  MATCH route = (source:`Node`)-[link:`LINK`]->(:`Node`)
  WHERE (link[$name] IS NOT NULL OR any(part IN nodes(route)[1..-1] WHERE part[$name] IS NOT NULL))
    AND all(key IN keys($where) WHERE toStringOrNull(source[key]) = $where[key])
    AND all(key IN keys($link_where) WHERE toStringOrNull(link[key]) = $link_where[key])
} AS has
