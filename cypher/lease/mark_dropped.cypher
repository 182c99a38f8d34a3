// Tells the watcher that lost the design not to make it again.
SET lease.dropped = true
REMOVE lease.holder, lease.expires
