# Neo4j and one watcher, both published on loopback only. See docs/neo4j.md.
name: kdst-stream

services:
  neo4j:
    image: neo4j:5.26-community
    environment:
      # The image's own NEO4J_AUTH cannot carry a password that holds a slash.
      EXTENSION_SCRIPT: /set-password.sh
      INITIAL_PASSWORD: ${NEO4J_PASSWORD:?choose a NEO4J_PASSWORD of 8 or more characters}
      NEO4J_PLUGINS: '["apoc"]' # for `kdst-stream trigger install`
      NEO4J_apoc_trigger_enabled: "true"
      NEO4J_apoc_trigger_refresh: "1000"
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_server_memory_heap_max__size: 8g # taken as needed; see "The trigger" in docs/neo4j.md
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - data:/data
      - ./set-password.sh:/set-password.sh:ro
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://127.0.0.1:7474"]
      interval: 5s
      retries: 30
    restart: unless-stopped

  # It waits until a network with a root has been imported.
  watcher:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    command: [watch, --json, --metrics-host, 0.0.0.0, --metrics-port, "9464"]
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD: ${NEO4J_PASSWORD}
    ports:
      - 127.0.0.1:9464:9464
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:9464/healthz')"]
      interval: 10s
    depends_on:
      neo4j:
        condition: service_healthy
    restart: unless-stopped

volumes:
  data:
