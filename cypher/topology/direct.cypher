// A link that is one relationship.
  WITH source, link, target, coalesce(link.`up`, true) AS up, false AS tangled
