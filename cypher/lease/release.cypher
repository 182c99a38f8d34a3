MATCH (lease:KdstLease {design: $design})
SET lease.commits = lease.commits + 1
WITH lease
WHERE lease.holder = $holder
REMOVE lease.holder, lease.expires
