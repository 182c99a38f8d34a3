// A revision's own line comes before the whole design that opens a volume at that revision.
MATCH (update:KdstUpdate {design: $design})
WHERE update.revision > $since AND update.revision <= $until
RETURN update.revision AS revision, update.follows AS follows, update.whole AS whole,
  update.line AS line
ORDER BY revision, follows
