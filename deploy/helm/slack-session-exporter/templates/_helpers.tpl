{{/* Short enough for the label that a StatefulSet makes of it. */}}
{{- define "exporter.name" -}}
{{ ternary .Release.Name (print .Release.Name "-" .Chart.Name) (contains .Chart.Name .Release.Name) | trunc 52 | trimSuffix "-" }}
{{- end }}

{{- define "exporter.selector" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "exporter.metadata" -}}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "exporter.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* Authentication covers the health routes too, and a probe has no password. */}}
{{- define "exporter.probe" -}}
{{- if .secured -}}
tcpSocket: {port: http}
{{- else -}}
httpGet: {path: {{ .path }}, port: http}
{{- end }}
{{- end }}

{{/* A map of labels or annotations, one line each. Kubernetes takes only strings there, and --set makes a boolean of true. */}}
{{- define "exporter.strings" -}}
{{- range $name, $value := . }}
{{- if not (kindIs "invalid" $value) }}
{{- /* toJson writes a large number from a values file in full, which quote alone would not. */}}
{{ quote $name }}: {{ ternary $value (toJson $value) (kindIs "string" $value) | toJson }}
{{- end }}
{{- end }}
{{- end }}
