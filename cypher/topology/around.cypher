// The nodes at the far end of any link that has one of $elements as an end or as a part.
UNWIND $elements AS element
MATCH (start) WHERE elementId(start) = element
MATCH (start) (()-[:`WAY`]-(part) WHERE $has_parts AND NOT part:`Node`){0,3} ()-[:`WAY`]-(node:`Node`)
RETURN collect(DISTINCT elementId(node)) AS elements
