# docker compose up --build --scale worker=3

x-settings: &settings
  SURVROUTE_DATABASE_URL: postgresql://survroute:${POSTGRES_PASSWORD:-survroute}@postgres:5432/survroute
  SURVROUTE_WEBHOOK_URLS: ${SURVROUTE_WEBHOOK_URLS:-}
  SURVROUTE_WEBHOOK_SECRETS: ${SURVROUTE_WEBHOOK_SECRETS:-}
  SURVROUTE_WEBHOOK_EVENTS: ${SURVROUTE_WEBHOOK_EVENTS:-}

x-survroute: &survroute
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment: *settings
  depends_on:
    migrate:
      condition: service_completed_successfully

services:
  postgres:
    image: postgres:16
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: survroute
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-survroute}
      POSTGRES_DB: survroute
    volumes:
      - postgres-data:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the temporary server that sets up a new volume answers on the socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=survroute]
      interval: 2s
      timeout: 5s
      retries: 30

  migrate:
    <<: *survroute
    command: [migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      disable: true

  # Its health check is the image's: /readyz.
  api:
    <<: *survroute
    command: [serve, --no-worker]
    environment:
      <<: *settings
      # The container listens on all its addresses, but the port is published on the host's loopback only.
      SURVROUTE_ALLOW_OPEN_ACCESS: "true"
      SURVROUTE_API_KEYS: ${SURVROUTE_API_KEYS:-}
      SURVROUTE_ALLOWED_HOSTS: ${SURVROUTE_ALLOWED_HOSTS:-}
    ports:
      - 127.0.0.1:${SURVROUTE_PORT:-8000}:8000

  worker:
    <<: *survroute
    command: [worker]
    stop_grace_period: 30s
    healthcheck:
      # A worker has no port: it counts as healthy while it can reach the queue.
      test:
        - CMD
        - python
        - -c
        - import os, psycopg; psycopg.connect(os.environ['SURVROUTE_DATABASE_URL']).execute('SELECT FROM procrastinate_jobs LIMIT 1')
      interval: 30s
      timeout: 10s
      start_period: 30s

volumes:
  postgres-data:
