// Opens a statement on several leases: lock each, in the order given, and go on with those that
// are still ours. The commit is counted once, on the first.
UNWIND $leases.rows AS ours
MATCH (lease:KdstLease {design: ours.design})
SET lease.locked = true
WITH lease, ours, properties(lease) AS found
SET lease.commits = coalesce(found.commits, 0) + ours.commits
WITH lease, found
WHERE found.holder = $holder
