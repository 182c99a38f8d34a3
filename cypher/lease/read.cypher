MATCH (lease:KdstLease {design: $design})
WHERE lease.expires > timestamp()
RETURN lease.holder AS holder, lease.epoch AS epoch,
  (lease.expires - timestamp()) / 1000.0 AS seconds_left
