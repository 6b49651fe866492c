{{- if .Values.policy -}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "exporter.name" . }}-policy
  {{- include "exporter.metadata" . | nindent 2 }}
data:
  policy.yml: {{ toJson .Values.policy }}
{{- end }}
