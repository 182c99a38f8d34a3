REMOVE lease:KdstHeld, lease.holder, lease.expires
