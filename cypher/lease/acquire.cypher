// The first SET takes the node's lock, so that what is read after it is the latest.
MERGE (lease:KdstLease {design: $design})
SET lease.locked = true
WITH lease, properties(lease) AS found
SET lease.commits = coalesce(found.commits, 0) + 1
WITH lease, found, coalesce(found.holder = $holder, false) AS kept
WHERE kept OR $force OR coalesce(found.expires, 0) <= timestamp()
SET lease:KdstHeld, lease.holder = $holder,
  lease.epoch = coalesce(found.epoch, 0) + 1,
  lease.expires = timestamp() + $milliseconds
REMOVE lease.dropped
RETURN lease.epoch AS epoch, kept
