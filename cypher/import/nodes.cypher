UNWIND $rows AS row
CREATE (node:`Node`)
SET node = row
RETURN collect(elementId(node)) AS elements
