# The Neo4j image's entrypoint sources this just before it starts the server. `neo4j_admin_cmd` is
# its way to run neo4j-admin as the owner of /data. Only the password of the first start counts.
${neo4j_admin_cmd:-neo4j-admin} dbms set-initial-password -- "$INITIAL_PASSWORD"
