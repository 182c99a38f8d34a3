// The nodes whose rent the design $design pays, and how many of its edges leave each.
MATCH (entry:KdstSite {design: $design})
MATCH (node:Node {id: entry.site})
RETURN entry.site AS site, entry.cost AS cost,
  COUNT { (node)-[:KDST_EDGE {design: $design}]->() } AS links
ORDER BY cost DESC, site
