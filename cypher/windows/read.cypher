// The database's clock, and every window.
RETURN timestamp() AS now, COLLECT { MATCH (window:KdstWindow) RETURN properties(window) } AS windows
