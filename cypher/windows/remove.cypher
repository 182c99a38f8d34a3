// Delete the window $name, and all that have ended. Those may have left it their name.
MATCH (window:KdstWindow)
WITH window, coalesce(window.until <= datetime({epochMillis: timestamp()}), false) AS ended
WHERE ended OR window.name = $name
DETACH DELETE window
RETURN count(CASE WHEN NOT ended THEN 1 END) AS removed
