// Opens the commit that begins a volume: of what came before, keep only the given revisions.
CALL () {
  UNWIND $batch.trim AS row
  MATCH (update:KdstUpdate {design: row.design})
  WHERE update.revision < row.first OR update.revision > row.last
  DETACH DELETE update
}
