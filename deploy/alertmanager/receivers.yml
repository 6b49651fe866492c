# The three receivers that route.yml names, to copy into alertmanager.yml.
# Alertmanager's default templates give a title with no reason, and an empty Slack message.
#
# A release below a minimum has one more alert for each further session, with the label at_least.
# The templates name it once. They take its count from the highest of those alerts, since the text
# of the others can be a minute old. When one resolves, somebody has left. The title then says
# "Partly resolved", unless another alert has begun since.
receivers:
  - name: page
    pagerduty_configs:
      - routing_key_file: /etc/alertmanager/pagerduty-routing-key
        severity: critical
        description: &title |-
          {{- $somebodyLeft := and .Alerts.Resolved (eq .CommonLabels.scope "new_policy") }}
          {{- range $ended := .Alerts.Resolved }}{{ range $.Alerts.Firing }}
            {{- if not (.StartsAt.Before $ended.EndsAt) }}{{ $somebodyLeft = false }}{{ end }}
          {{- end }}{{ end }}
          {{- if eq .Status "resolved" }}Resolved: {{ else if $somebodyLeft }}Partly resolved: {{ end }}Slack sessions:
          {{- range $i, $alert := .Alerts }}{{ if and (lt $i 5) (not .Labels.at_least) }}
            {{- if $i }},{{ end }} {{ or .Labels.reason .Labels.alertname }}
            {{- if eq .Labels.scope "new_policy" }} ({{ .Labels.release }}{{ if ne .Status $.Status }}, resolved{{ end }}){{ end }}
          {{- end }}{{ end }}
          {{- with .CommonLabels.session }} in session {{ . }}{{ end }}
        details:
          what_happened: &text |-
            {{- if eq .CommonLabels.scope "new_policy" -}}
              Below the policy's minimum:
              {{- range $alert := .Alerts }}{{ if not .Labels.at_least }}
                {{- $highest := . }}{{ $fewer := false }}
                {{- range $.Alerts }}{{ if and (eq .Labels.reason $alert.Labels.reason) (eq .Labels.release $alert.Labels.release) }}
                  {{- if eq .Status "firing" }}{{ $highest = . }}{{ else }}{{ $fewer = true }}{{ end }}
                {{- end }}{{ end }}
                {{- $text := $highest.Annotations.description }}
                {{- if eq .Status "resolved" }}{{ $text = print "Resolved: " $text }}
                {{- else if $fewer }}{{ $text = reReplaceAll "^[0-9]+" (print "Down to " (or $highest.Labels.at_least "1")) $text }}{{ end }}
            {{ $text }}
              {{- end }}{{ end }}
            {{- else }}
              {{- range .Alerts }}{{ if eq .Status "resolved" }}Resolved: {{ end }}{{ .Annotations.summary }}
            {{ if not $.CommonAnnotations.description }}{{ .Annotations.description }}
            {{ end }}{{ end }}{{ .CommonAnnotations.description }}
            {{- end }}

  # A thief can read what their victim can, so choose a private channel with few members.
  - name: ticket
    slack_configs:
      - api_url_file: /etc/alertmanager/slack-webhook-url
        # Without this, Alertmanager does not tell of a newcomer who takes the place of somebody who left.
        send_resolved: true
        title: *title
        fallback: *title
        text: *text

  - name: nobody
