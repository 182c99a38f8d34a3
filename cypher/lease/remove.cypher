DELETE lease
RETURN true AS done
