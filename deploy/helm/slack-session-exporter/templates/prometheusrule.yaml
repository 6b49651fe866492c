{{- if .Values.prometheusRule.enabled -}}
{{- $rules := .Files.Get "files/slack_session_exporter.rules.yml" | replace "runbook_url: docs/alerts.md" (print "runbook_url: " .Values.prometheusRule.runbookURL) | fromYaml -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "exporter.name" . }}
  {{- include "exporter.metadata" . | nindent 2 }}
    {{- with .Values.prometheusRule.labels }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  groups:
    {{- required "the chart's files/ are symbolic links, which this copy has lost" $rules.groups | toYaml | nindent 4 }}
{{- end }}
