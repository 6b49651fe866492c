# The demo, with everything around it. Nothing here asks for a password, so the
# ports are on loopback only.
name: slack-session-exporter

services:
  exporter:
    build: ../..
    command: [--demo, --collector.workspaces, --cache.ttl=30s, --storage.path=/state, "--web.external-url=http://localhost:10587"]
    ports: ["127.0.0.1:10587:10587"]
    volumes: [state:/state]
    read_only: true
    cap_drop: [ALL]

  prometheus:
    image: prom/prometheus:v3.5.0
    command: [--config.file=/project/deploy/compose/prometheus.yml, --storage.tsdb.path=/prometheus, "--web.external-url=http://localhost:9090"]
    ports: ["127.0.0.1:9090:9090"]
    # These are laid out as in the checkout, for the relative path of the rules.
    volumes:
      - ./prometheus.yml:/project/deploy/compose/prometheus.yml:ro
      - ../../alerts:/project/alerts:ro

  alertmanager:
    image: prom/alertmanager:v0.28.1
    ports: ["127.0.0.1:9093:9093"]
    volumes:
      - ./alertmanager.yml:/etc/alertmanager/alertmanager.yml:ro

  grafana:
    image: grafana/grafana:12.2.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /project/dashboards/slack-sessions.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/datasources.yml:/etc/grafana/provisioning/datasources/slack.yml:ro
      - ./grafana/dashboards.yml:/etc/grafana/provisioning/dashboards/slack.yml:ro
      - ../../dashboards:/project/dashboards:ro

volumes:
  state:
