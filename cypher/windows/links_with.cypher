// The links that have $value in the property $key, or in any if that is null. A list may hold it.
MATCH (:`Node`)-[link:`LINK`]->(:`Node`)
UNWIND [key IN keys(link) WHERE $key IS NULL OR key = $key] AS key
WITH link, key
WHERE any(each IN [] + link[key] WHERE toLower(toStringOrNull(each)) = toLower($value))
RETURN key, collect(DISTINCT toStringOrNull(link.`id`)) AS links
