// Opens every write to a design: lock the lease, then go on only if it is still ours.
MATCH (lease:KdstLease {design: $design})
SET lease.commits = lease.commits + 1
WITH lease
WHERE lease.holder = $holder AND lease.epoch = $epoch
