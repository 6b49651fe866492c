{{- if .Values.serviceMonitor.enabled -}}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "exporter.name" . }}
  {{- include "exporter.metadata" . | nindent 2 }}
    {{- include "exporter.strings" .Values.serviceMonitor.labels | indent 4 }}
spec:
  selector:
    matchLabels:
      {{- include "exporter.selector" . | nindent 6 }}
  endpoints:
    {{- /* A replaced pod keeps its name but not its IP. Under a new instance, it could not end the alerts of the old one.
    The namespace keeps two releases of one name apart. */}}
    {{- $endpoint := set (deepCopy .Values.serviceMonitor.endpoint) "port" "http" }}
    {{- $byName := dict "action" "replace" "sourceLabels" (list "__meta_kubernetes_namespace" "__meta_kubernetes_pod_name") "separator" "/" "targetLabel" "instance" }}
    - {{ set $endpoint "relabelings" (prepend ($endpoint.relabelings | default list) $byName) | toJson }}
{{- end }}
