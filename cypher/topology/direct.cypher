// A link that is one relationship.
  WITH source, link, target, coalesce(link.`up`, true) AS up, false AS tangled, null AS part_keys,
    CASE WHEN size($link_states) > 0 THEN [name IN $link_states | link[name]] END AS states
