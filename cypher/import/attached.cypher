// The user's relationships at these nodes, whatever their type.
UNWIND $elements AS element
MATCH (node)-[relationship:!KDST_EDGE]-() WHERE elementId(node) = element
RETURN DISTINCT elementId(relationship) AS element, type(relationship) AS type
