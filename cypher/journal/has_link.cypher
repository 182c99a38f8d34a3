// Whether some selected link that is not down is $undirected, or else is not. $yes and $up are the
// words for those, and $usually is the direction of a link that does not say.
RETURN EXISTS {
  MATCH (source:`Node`)-[link:`LINK`]->(target:`Node`)
  WHERE $undirected = CASE
      WHEN link.`undirected` IS :: BOOLEAN THEN coalesce(link.`undirected`, $usually)
      WHEN trim(toStringOrNull(link.`undirected`)) = '' THEN $usually
      ELSE toLower(trim(coalesce(toStringOrNull(link.`undirected`), ''))) IN $yes
    END
    AND all(key IN keys($where) WHERE toStringOrNull(source[key]) = $where[key])
    AND all(key IN keys($where) WHERE toStringOrNull(target[key]) = $where[key])
    AND all(key IN keys($link_where) WHERE toStringOrNull(link[key]) = $link_where[key])
    AND all(state IN [link.`up`, source.`node_up`, target.`node_up`] WHERE state IS NULL
      OR toLower(trim(replace(replace(toStringOrNull(state), '_', ' '), '-', ' '))) IN $up)
} AS has
