# NEO4J_PASSWORD=a-password-of-your-own docker compose -f docker/compose.yaml up
x-qcgraph: &qcgraph
  build:
    context: ..
    dockerfile: docker/Dockerfile
  read_only: true
  tmpfs: [/tmp]
  environment:
    NEO4J_URI: bolt://neo4j:7687
    NEO4J_PASSWORD: ${NEO4J_PASSWORD:?set a password of at least 8 characters}
  volumes:
    - ../examples/payments.csv:/work/payments.csv:ro
    - ./jobs.toml:/work/jobs.toml:ro

services:
  neo4j:
    image: neo4j:5.26-community
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?set a password of at least 8 characters}
      NEO4J_dbms_usage__report_enabled: "false"
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    healthcheck:
      test: ["CMD", "wget", "-q", "--spider", "http://localhost:7474"]
      interval: 5s
      retries: 30

  load:
    <<: *qcgraph
    command: ["load", "payments.csv", "neo4j:", "--label", "Account", "--type", "PAID"]
    depends_on:
      neo4j:
        condition: service_healthy

  job:
    <<: *qcgraph
    command: ["run", "jobs.toml"]
    depends_on:
      load:
        condition: service_completed_successfully
