MATCH (lease:KdstLease {design: $design})
SET lease.commits = lease.commits + 1
WITH lease
WHERE lease.holder = $holder
SET lease.expires = timestamp() + $milliseconds
RETURN lease.epoch AS epoch
