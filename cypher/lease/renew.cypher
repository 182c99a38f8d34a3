SET lease.expires = timestamp() + $milliseconds
RETURN collect(lease.design) AS renewed
