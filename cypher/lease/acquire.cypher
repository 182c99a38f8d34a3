// Counting the commit takes the node's lock, so the test that follows sees the latest holder.
MERGE (lease:KdstLease {design: $design})
SET lease.commits = coalesce(lease.commits, 0) + 1
WITH lease
WHERE coalesce(lease.expires, 0) <= timestamp() OR lease.holder = $holder
SET lease.holder = $holder,
  lease.epoch = coalesce(lease.epoch, 0) + 1,
  lease.expires = timestamp() + $milliseconds
RETURN lease.epoch AS epoch
