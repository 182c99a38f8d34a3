// Closes every write to designs: lock their leases, and unless all are still ours, roll back by
// dividing by zero. It comes last, so a write that waits for a lock keeps no lease from renewal.
CALL () {
  UNWIND $leases.rows AS ours
  MATCH (lease:KdstLease {design: ours.design})
  SET lease.locked = true
  WITH lease, ours, properties(lease) AS found
  SET lease.commits = coalesce(found.commits, 0) + ours.commits
  WITH ours, found
  WHERE found.holder = $holder AND found.epoch = ours.epoch
  RETURN count(*) AS held
}
RETURN result, 1 / toInteger(held = size($leases.rows)) AS fence
