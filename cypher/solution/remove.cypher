CALL () {
  MATCH (update:KdstUpdate {design: $design})
  WHERE update.revision IS NOT NULL
  DETACH DELETE update
}
MATCH (design:KdstDesign {name: $design})
DETACH DELETE design
WITH count(*) AS result
