// End the window $name, and put all that have ended aside. Those may have left it their name.
// One that never drained anything is deleted.
MATCH (window:KdstWindow)
WITH window, datetime({epochMillis: timestamp()}) AS now
WITH window, now, coalesce(window.until <= now, false) AS ended
WHERE ended OR window.name = $name
CALL (window, now, ended) {
  WITH window, now, ended WHERE ended OR window.from < now
  CREATE (past:KdstPastWindow)
  SET past = properties(window), past.until = CASE WHEN ended THEN window.until ELSE now END
}
DETACH DELETE window
RETURN count(CASE WHEN NOT ended THEN 1 END) AS removed
