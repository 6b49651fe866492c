# Two receivers to copy into alertmanager.yml, with the names that ../compose/alertmanager.yml routes to.
# Alertmanager's default templates give a title with no reason, and an empty Slack message.
receivers:
  - name: page
    pagerduty_configs:
      - routing_key_file: /etc/alertmanager/pagerduty-routing-key
        severity: critical
        description: &title >-
          {{ if eq .Status "resolved" }}Resolved: {{ end }}Slack sessions: {{ range $i, $alert := .Alerts }}{{ if lt $i 5 }}{{ if $i }}, {{ end }}{{ or .Labels.reason .Labels.alertname }}{{ if eq .Labels.scope "new_policy" }} ({{ .Labels.release }}){{ end }}{{ end }}{{ end }}
          {{- with .CommonLabels.session }} in session {{ . }}{{ end }}
        details:
          what_happened: &text |-
            {{ range .Alerts }}{{ if eq .Status "resolved" }}Resolved: {{ end }}{{ .Annotations.summary }}
            {{ if not $.CommonAnnotations.description }}{{ .Annotations.description }}
            {{ end }}{{ end }}{{ .CommonAnnotations.description }}

  # A thief can read what their victim can, so choose a private channel with few members.
  - name: ticket
    slack_configs:
      - api_url_file: /etc/alertmanager/slack-webhook-url
        send_resolved: true
        title: *title
        fallback: *title
        text: *text
