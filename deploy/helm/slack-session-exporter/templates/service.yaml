# Headless, because each replica has counters of its own and must be scraped by itself.
apiVersion: v1
kind: Service
metadata:
  name: {{ include "exporter.name" . }}
  {{- include "exporter.metadata" . | nindent 2 }}
spec:
  clusterIP: None
  selector:
    {{- include "exporter.selector" . | nindent 4 }}
  ports:
    - {name: http, port: 10587, targetPort: http}
