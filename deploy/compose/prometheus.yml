global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - ../../alerts/slack_session_exporter.rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: [alertmanager:9093]

scrape_configs:
  - job_name: slack_session_exporter
    # The rules need the exporter's own team, role, os and so on, where a target has labels of those names.
    honor_labels: true
    static_configs:
      - targets: [exporter:10587]
