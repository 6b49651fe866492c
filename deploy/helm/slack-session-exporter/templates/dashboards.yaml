{{- if .Values.dashboards.enabled }}
{{- /* Each has a ConfigMap of its own, without its white space, since client-side apply limits an object to 256 KiB. */}}
{{- range $name := list "slack-sessions" "slack-session-exporter" }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "exporter.name" $ }}-dashboard-{{ trimPrefix "slack-" $name }}
  {{- include "exporter.metadata" $ | nindent 2 }}
    {{- include "exporter.strings" $.Values.dashboards.labels | indent 4 }}
data:
  {{ $name }}.json: {{ $.Files.Get (printf "files/%s.json" $name) | required "this copy of the chart has lost its files/" | mustFromJson | toJson | toJson }}
{{- end }}
{{- end }}
