// The trigger as the database runs it now, which lags behind what was installed.
CALL apoc.trigger.list() YIELD name, query, params, paused
WITH * WHERE name = $name
RETURN query, params.kdst AS scope, paused
