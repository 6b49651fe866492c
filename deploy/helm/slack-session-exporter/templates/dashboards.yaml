{{- if .Values.dashboards.enabled -}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "exporter.name" . }}-dashboards
  {{- include "exporter.metadata" . | nindent 2 }}
    {{- with .Values.dashboards.labels }}{{ toYaml . | nindent 4 }}{{ end }}
data:
  {{- range $path, $_ := .Files.Glob "files/*.json" }}
  {{ base $path }}: {{ $.Files.Get $path | mustFromJson | toJson | toJson }}
  {{- end }}
{{- end }}
