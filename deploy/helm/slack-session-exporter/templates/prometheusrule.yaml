{{- if .Values.prometheusRule.enabled -}}
{{- $rules := .Files.Get "files/slack_session_exporter.rules.yml" | replace "runbook_url: docs/alerts.md" (print "runbook_url: " .Values.prometheusRule.runbookURL) | fromYaml -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "exporter.name" . }}
  {{- include "exporter.metadata" . | nindent 2 }}
    {{- include "exporter.strings" .Values.prometheusRule.labels | indent 4 }}
spec:
  groups:
    {{- required "this copy of the chart has lost its files/" $rules.groups | toYaml | nindent 4 }}
{{- end }}
