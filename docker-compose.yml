# `docker compose up`: the service on port 8080, Grafana on 3000 and Prometheus on 9090.
# All are on this machine only, unless ECHOFIX_BIND says otherwise for the service.
x-replica: &replica
  build: .
  environment:
    REDIS_URL: redis://redis:6379
    # Only nginx can reach a replica, and it overwrites the forwarding headers.
    TRUST_PROXY: loopback,uniquelocal
    API_KEYS: ${API_KEYS:-}
    ALLOWED_ORIGINS: ${ALLOWED_ORIGINS:-}
    RATE_LIMIT_PER_MINUTE: ${RATE_LIMIT_PER_MINUTE:-}
    BASE_PATH: ${BASE_PATH:-}
    MAX_TRACKERS: ${MAX_TRACKERS:-}
    REPORT_TTL_MS: ${REPORT_TTL_MS:-}
    TILE_URL: ${TILE_URL:-}
    TILE_ATTRIBUTION: ${TILE_ATTRIBUTION:-}
    WORKERS: ${WORKERS:-2}
    TRACKER_THREADS: ${TRACKER_THREADS:-}
    WORKER_MEMORY_MB: ${WORKER_MEMORY_MB:-}
    MAX_QUEUE_BYTES: ${MAX_QUEUE_BYTES:-}
  # The worst case of the four settings above, so that a request is refused before the replica is killed.
  mem_limit: ${ECHOFIX_MEMORY:-13g}
  depends_on: [redis]
  # Longer than SHUTDOWN_GRACE_MS.
  stop_grace_period: 40s
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

services:
  echofix-1: *replica
  echofix-2: *replica

  nginx:
    image: nginx:1.30-alpine
    ports: ['${ECHOFIX_BIND:-127.0.0.1}:8080:8080']
    # The folder, since a mounted file would not show a reload what an editor has saved in its place.
    volumes: ['./docker/nginx:/etc/nginx:ro']
    depends_on:
      echofix-1: { condition: service_healthy }
      echofix-2: { condition: service_healthy }
    # Each check goes to the replica that a request would, and has nginx shun it if it is frozen.
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:8080/healthz']
      interval: 2s
      timeout: 10s
    # The image's SIGQUIT would stop listening, and then wait for sockets that never end.
    stop_signal: SIGTERM
    mem_limit: 1g
    restart: unless-stopped

  # Only with `docker compose --profile feed up`: polls the receivers of a site file.
  feed:
    build: .
    profiles: [feed]
    command: [feed, /etc/echofix/site.yaml, --service, 'http://nginx:8080']
    environment:
      # One of API_KEYS, if there are any.
      ECHOFIX_API_KEY: ${ECHOFIX_API_KEY:-}
    volumes:
      - type: bind
        source: ${ECHOFIX_SITE:-./site.yaml}
        target: /etc/echofix/site.yaml
        read_only: true
    # The name for a receiver on this machine, since 127.0.0.1 is the container itself.
    extra_hosts: ['host.docker.internal:host-gateway']
    depends_on: [nginx]
    # The image's check asks a service, and this is none.
    healthcheck: { disable: true }
    mem_limit: 1g
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']

  redis:
    image: redis:7.2-alpine
    command: [redis-server, /etc/redis/redis.conf]
    volumes: ['./docker/redis/redis.conf:/etc/redis/redis.conf:ro']
    mem_limit: 2g
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v2.53.0
    ports: ['127.0.0.1:9090:9090']
    volumes:
      - ./docker/prometheus:/etc/prometheus:ro
      - prometheus-data:/prometheus
    mem_limit: 1g
    restart: unless-stopped

  grafana:
    image: grafana/grafana:11.1.0
    ports: ['127.0.0.1:3000:3000']
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/echofix.json
    volumes:
      - ./docker/grafana/datasources:/etc/grafana/provisioning/datasources:ro
      - ./docker/grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
    depends_on: [prometheus]
    mem_limit: 1g
    restart: unless-stopped

volumes:
  prometheus-data:
