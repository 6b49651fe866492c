{{- $secured := .Values.webConfigSecretName }}
{{- $shares := max 1 .Values.replicas -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ include "exporter.name" . }}
  {{- include "exporter.metadata" . | nindent 2 }}
spec:
  serviceName: {{ include "exporter.name" . }}
  replicas: {{ .Values.replicas }}
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- include "exporter.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "exporter.selector" . | nindent 8 }}
        {{- include "exporter.strings" (omit (.Values.podLabels | default dict) "app.kubernetes.io/name" "app.kubernetes.io/instance") | indent 8 }}
      annotations: {{ include "exporter.strings" .Values.podAnnotations | fromYaml | toJson }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      imagePullSecrets: {{ toJson .Values.image.pullSecrets }}
      {{- with .Values.priorityClassName }}
      priorityClassName: {{ quote . }}
      {{- end }}
      nodeSelector: {{ include "exporter.strings" .Values.nodeSelector | fromYaml | toJson }}
      tolerations: {{ toJson .Values.tolerations }}
      affinity: {{ toJson .Values.affinity }}
      securityContext: {{ toJson .Values.podSecurityContext }}
      {{- with .Values.initContainers }}
      initContainers: {{ toJson . }}
      {{- end }}
      containers:
        - name: exporter
          image: "{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}"
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - --storage.path=/state
            - --slack.requests-per-minute={{ max 1 (div .Values.requestsPerMinute $shares) }}
            {{- if .Values.demo }}
            - --demo
            {{- else }}
            - --slack.token-file=/etc/exporter/token/token
            {{- end }}
            {{- if .Values.workspaces }}
            - --collector.workspaces
            - --collector.workspaces.requests-per-minute={{ max 1 (div .Values.directoryRequestsPerMinute $shares) }}
            {{- end }}
            {{- if .Values.policy }}
            - --policy.file=/etc/exporter/policy/policy.yml
            {{- end }}
            {{- if $secured }}
            - --web.config.file=/etc/exporter/web/web.yml
            {{- end }}
            {{- if .Values.pages.enabled }}
            - --web.enable-sessions
            {{- end }}
            {{- with .Values.pages.externalURL }}
            - {{ print "--web.external-url=" . | quote }}
            {{- end }}
            {{- if .Values.events.stdout }}
            - --events.file=-
            {{- end }}
            {{- range .Values.extraArgs }}
            - {{ quote . }}
            {{- end }}
          env: {{ toJson .Values.extraEnv }}
          ports:
            - {name: http, containerPort: 10587}
          # The exporter reads its state file before it listens.
          startupProbe:
            {{ include "exporter.probe" (dict "secured" $secured "path" "/-/healthy") }}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            {{ include "exporter.probe" (dict "secured" $secured "path" "/-/healthy") }}
            timeoutSeconds: 5
          readinessProbe:
            {{ include "exporter.probe" (dict "secured" $secured "path" "/-/ready") }}
            timeoutSeconds: 5
          resources: {{ toJson .Values.resources }}
          securityContext: {{ toJson .Values.securityContext }}
          volumeMounts:
            - {name: state, mountPath: /state}
            {{- if not .Values.demo }}
            - {name: token, mountPath: /etc/exporter/token, readOnly: true}
            {{- end }}
            {{- if .Values.policy }}
            - {name: policy, mountPath: /etc/exporter/policy, readOnly: true}
            {{- end }}
            {{- if $secured }}
            - {name: web, mountPath: /etc/exporter/web, readOnly: true}
            {{- end }}
            {{- range .Values.extraVolumeMounts }}
            - {{ toJson . }}
            {{- end }}
        {{- range .Values.extraContainers }}
        - {{ toJson . }}
        {{- end }}
      volumes:
        {{- range .Values.extraVolumes }}
        - {{ toJson . }}
        {{- end }}
        {{- if not .Values.demo }}
        - name: token
          secret:
            secretName: {{ required "set token.secretName to a Secret that holds Slack's token, or demo=true" .Values.token.secretName | quote }}
            items: [{key: {{ quote .Values.token.key }}, path: token}]
            defaultMode: 288 # 0440
        {{- end }}
        {{- if .Values.policy }}
        - name: policy
          configMap: {name: {{ include "exporter.name" . }}-policy}
        {{- end }}
        {{- if $secured }}
        - name: web
          secret: {secretName: {{ quote $secured }}, defaultMode: 288}
        {{- end }}
  {{- if not .Values.persistence.enabled }}
        - name: state
          emptyDir: {}
  {{- else }}
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata: {name: state}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: {{ quote .Values.persistence.size }}}
        {{- with .Values.persistence.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
  {{- end }}
