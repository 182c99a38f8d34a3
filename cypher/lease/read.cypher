MATCH (lease:KdstLease {design: $design})
RETURN CASE WHEN lease.expires > timestamp() THEN lease.holder END AS holder,
  lease.epoch AS epoch, lease.dropped IS NOT NULL AS dropped
