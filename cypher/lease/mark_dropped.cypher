// Tells the watcher that lost the design not to make it again.
SET lease.dropped = true
REMOVE lease:KdstHeld, lease.holder, lease.expires
