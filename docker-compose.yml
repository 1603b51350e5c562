# `docker compose up --build`, then open http://127.0.0.1:8501.
name: zhx

services:
  # Makes up a password on the first run, in a volume that only these services mount.
  password:
    image: &neo4j neo4j:5.26-community
    network_mode: none
    entrypoint: [sh, -ec]
    command:
      - |
        cd /run/zhx
        test -s password || od -An -N16 -tx1 /dev/urandom | tr -d ' \n' > password
    volumes:
      - password:/run/zhx

  neo4j:
    image: *neo4j
    depends_on:
      password:
        condition: service_completed_successfully
    entrypoint: [tini, -g, --, sh, -ec]
    command:
      - NEO4J_AUTH=neo4j/$$(cat /run/zhx/password) exec /startup/docker-entrypoint.sh neo4j
    environment:
      NEO4J_dbms_security_allow__csv__import__from__file__urls: "false"
      NEO4J_internal_dbms_cypher__ip__blocklist: 0.0.0.0/0,::/0
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
      NEO4J_server_http_enabled: "false"
      NEO4J_server_https_enabled: "false"
      NEO4J_server_memory_heap_max__size: 2g
      NEO4J_server_memory_pagecache_size: 1g
      NEO4J_db_memory_transaction_max: 512m
      NEO4J_db_tx__log_rotation_retention__policy: keep_none
    ports:
      - 127.0.0.1:7687:7687
    volumes:
      - data:/data
      - password:/run/zhx:ro
    healthcheck:
      test:
        - CMD-SHELL
        - NEO4J_USERNAME=neo4j NEO4J_PASSWORD=$$(cat /run/zhx/password) cypher-shell 'RETURN 1'
      interval: 15s
      timeout: 20s
      start_period: 120s
    stop_grace_period: 60s

  zhx:
    build: .
    init: true
    depends_on:
      neo4j:
        condition: service_healthy
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD_FILE: /run/zhx/password
    ports:
      - 127.0.0.1:8501:8501
    volumes:
      - password:/run/zhx:ro

volumes:
  data:
  password:
