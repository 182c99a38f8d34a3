// The database's clock, and the windows that have ended.
RETURN timestamp() AS now, COLLECT {
  MATCH (window:KdstWindow|KdstPastWindow)
  WHERE window.until <= datetime({epochMillis: timestamp()})
  RETURN properties(window)
} AS windows
