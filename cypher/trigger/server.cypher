CALL db.info() YIELD name
CALL dbms.components() YIELD name AS component, edition
WITH * WHERE component = 'Neo4j Kernel'
RETURN name, edition
