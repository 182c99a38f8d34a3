// The designs that nobody holds, and all feeds. A feed is vacant only to the feeds' one writer.
MATCH (design:KdstDesign)
WHERE design.name IS :: STRING NOT NULL
WITH design.name AS name, design.feed = true AS feed ORDER BY name
WITH name, feed, EXISTS {
  MATCH (lease:KdstLease {design: name}) WHERE lease.expires > timestamp()
} OR (coalesce(feed, false) AND EXISTS {
  MATCH (lease:KdstLease {design: $gate})
  WHERE lease.expires > timestamp() AND lease.holder <> $holder
}) AS held
RETURN collect(CASE WHEN NOT held THEN name END) AS names,
  collect(CASE WHEN feed THEN name END) AS feeds, collect(name) AS designs
