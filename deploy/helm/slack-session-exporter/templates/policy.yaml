{{- if .Values.policy -}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "exporter.name" . }}-policy
  {{- include "exporter.metadata" . | nindent 2 }}
data:
  policy.yml: {{ toJson .Values.policy }}
  {{- range $name, $text := .Values.lists }}
  {{ quote $name }}: {{ toJson $text }}
  {{- end }}
{{- else if .Values.lists }}
{{- fail "set policy too, and name the lists in it" }}
{{- end }}
