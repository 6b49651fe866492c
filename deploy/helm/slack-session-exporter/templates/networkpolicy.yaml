{{- if .Values.networkPolicy.enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "exporter.name" . }}
  {{- include "exporter.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "exporter.selector" . | nindent 6 }}
  policyTypes: [Ingress{{ if .Values.networkPolicy.egress }}, Egress{{ end }}]
  ingress:
    {{- if not .Values.networkPolicy.from }}{{ fail "set networkPolicy.from to who may reach the exporter, Prometheus among them" }}{{ end }}
    - from: {{ toJson .Values.networkPolicy.from }}
      ports: [{port: http}]
  {{- with .Values.networkPolicy.egress }}
  egress: {{ toJson . }}
  {{- end }}
{{- end }}
