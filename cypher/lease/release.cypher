REMOVE lease.holder, lease.expires
