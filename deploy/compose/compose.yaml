# A NATS cluster, the three services, Prometheus and Grafana on one host. See docs/operating.md.
name: gratdiff

x-nats: &nats
  image: nats:2.10-alpine
  command: [--config, /etc/gratdiff/nats.conf]
  volumes: [".:/etc/gratdiff:ro"]
  networks: [bus]
  restart: unless-stopped

x-service: &service
  build: { context: ../.., dockerfile: deploy/Dockerfile }
  # The group that may read secrets/.
  group_add: ["${SECRETS_GID:?set it to the output of id -g}"]
  environment: [GRATDIFF_CASTER_PASSWORD]
  volumes: [".:/etc/gratdiff:ro", "state:/var/lib/gratdiff"]
  networks: [bus, default]
  depends_on: [nats-1, nats-2, nats-3]
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 40s
  restart: unless-stopped

services:
  nats-1: *nats
  nats-2: *nats
  nats-3: *nats

  ingest:
    <<: *service
    command: [ingest, --http, "0.0.0.0:9190"]
  agent:
    <<: *service
    command: [agent, --http, "0.0.0.0:9190"]
  broadcast:
    <<: *service
    command: [broadcast, --http, "0.0.0.0:9190"]
    ports: ["${CASTER_HOST:-127.0.0.1}:2101:2101", "127.0.0.1:9190:9190"]

  prometheus:
    image: prom/prometheus:v2.53.0
    volumes:
      - ../../dashboards/prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../../dashboards/prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - ./targets.yml:/etc/prometheus/targets.yml:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:11.3.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: "${GRAFANA_PASSWORD:?set it to a password for the user admin}"
    volumes:
      - ../../dashboards/grafana:/usr/share/gratdiff/dashboards/grafana:ro
      - ../../dashboards/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./datasource.yml:/etc/grafana/provisioning/datasources/gratdiff.yml:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped

networks:
  bus: { internal: true }

volumes:
  state:
  prometheus:
  grafana:
