# UNTESTED: no Docker engine has run this file.
#
#   export POSTGRES_PASSWORD=…            # the same one every time
#   docker compose run --rm relayer init  # once: writes only2fa.yml and the keys to the volume `relayer`
#   docker compose up --detach
#
# `docker compose run --rm relayer COMMAND` runs any other command. Put a proxy with TLS in front of port 8080.
services:
  relayer:
    build: .
    init: true
    restart: unless-stopped
    # Requests under way get 15 seconds to finish.
    stop_grace_period: 30s
    read_only: true
    cap_drop: [ALL]
    tmpfs: [/tmp]
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["relayer:/data"]
    environment:
      # Applies only if only2fa.yml sets no http.publicUrl.
      ONLY2FA_PUBLIC_URL: ${ONLY2FA_PUBLIC_URL:-http://localhost:8080}
      ONLY2FA_DATABASE_URL: postgres://only2fa@postgres/only2fa
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    depends_on:
      postgres: { condition: service_healthy }

  postgres:
    image: postgres:17-bookworm
    restart: unless-stopped
    volumes: ["postgres:/var/lib/postgresql/data"]
    environment:
      POSTGRES_USER: only2fa
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    healthcheck:
      # Over TCP, which the server does not offer until it has set itself up.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "only2fa"]
      interval: 5s
      retries: 12

volumes:
  relayer:
  postgres:
