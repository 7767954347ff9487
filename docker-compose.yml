# docker compose up --build. See docs/how-to/deploy-with-docker.md.
# With a standby, in its place: docker compose up --build proxy. See docs/how-to/run-a-standby.md.

x-confined: &confined
  restart: unless-stopped
  stop_grace_period: 30s
  # Docker's own soft limit may be 1,024, which is less than 1,000 FIX connections need.
  ulimits:
    nofile:
      soft: 16384
      hard: 16384
  read_only: true
  tmpfs:
    - /tmp
  cap_drop:
    - ALL
  security_opt:
    - no-new-privileges:true
  logging:
    driver: json-file
    options:
      max-size: 50m
      max-file: "5"

x-atrx: &atrx
  <<: *confined
  build:
    context: .
    args:
      - BASE_IMAGE

x-replica: &replica
  <<: *atrx
  profiles: [replicated]
  command: ["serve"]
  environment:
    ATRX_CONFIG: /etc/atrx/replicated.toml
    ATRX_HTTP_TOKEN: ${ATRX_HTTP_TOKEN:-}
  depends_on: [markets, nats-1, nats-2, nats-3]
  # A standby answers 503, and is not unwell.
  healthcheck:
    test: ["CMD", "python3", "-c", "import socket; socket.create_connection(('127.0.0.1', 8080), 4).close()"]

x-nats: &nats
  <<: *confined
  profiles: [replicated]
  image: ${NATS_IMAGE:-nats:2.15}

services:
  exchange:
    <<: *atrx
    command: ["serve"]
    environment:
      ATRX_CONFIG: /etc/atrx/compose.toml
    depends_on:
      markets:
        condition: service_healthy
    # Loopback only, because the sessions in compose.toml have no passwords.
    # The console's token: docker compose exec exchange cat http-token
    ports:
      - "127.0.0.1:${ATRX_FIX_PORT:-9878}:9878"
      - "127.0.0.1:${ATRX_HTTP_PORT:-8080}:8080"
    volumes:
      - journal:/var/lib/atrx

  markets:
    <<: *atrx
    command: ["markets", "--config", "/etc/atrx/compose.toml"]
    # Publish no port: with http.testing, whoever logs on as the exchange can control the markets.
    # The markets have no HTTP port for the image's own check.
    healthcheck:
      test: ["CMD", "python3", "-c", "import socket; socket.create_connection(('127.0.0.1', 9901), 4).close()"]
      interval: 5s
      timeout: 5s
      retries: 3
      start_period: 30s

  nats-1:
    <<: *nats
    command: ["--config", "/etc/atrx/nats.conf", "--name", "nats-1"]
    volumes:
      - ./config/docker/nats.conf:/etc/atrx/nats.conf:ro
      - nats-1:/data

  nats-2:
    <<: *nats
    command: ["--config", "/etc/atrx/nats.conf", "--name", "nats-2"]
    volumes:
      - ./config/docker/nats.conf:/etc/atrx/nats.conf:ro
      - nats-2:/data

  nats-3:
    <<: *nats
    command: ["--config", "/etc/atrx/nats.conf", "--name", "nats-3"]
    volumes:
      - ./config/docker/nats.conf:/etc/atrx/nats.conf:ro
      - nats-3:/data

  exchange-a:
    <<: *replica
    volumes:
      - copy-a:/var/lib/atrx

  exchange-b:
    <<: *replica
    volumes:
      - copy-b:/var/lib/atrx

  proxy:
    <<: *confined
    profiles: [replicated]
    image: ${HAPROXY_IMAGE:-haproxy:2.6}
    command: ["haproxy", "-f", "/etc/atrx/haproxy.cfg"]
    stop_signal: SIGTERM
    depends_on: [exchange-a, exchange-b]
    ports:
      - "127.0.0.1:${ATRX_FIX_PORT:-9878}:9878"
      - "127.0.0.1:${ATRX_HTTP_PORT:-8080}:8080"
    volumes:
      - ./config/docker/haproxy.cfg:/etc/atrx/haproxy.cfg:ro

volumes:
  journal:
  copy-a:
  copy-b:
  nats-1:
  nats-2:
  nats-3:
