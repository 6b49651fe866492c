image:
  # Build the Dockerfile, and push it to where the cluster pulls from.
  repository: slack_session_exporter
  # The chart's appVersion if empty.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# The Secret with Slack's token. It is mounted as a file, so a new token needs no restart.
token:
  secretName: ""
  key: token
# Run the simulated organisation, with no token.
demo: false

replicas: 1
# Slack's limit is for the app, so the replicas get equal shares of these.
requestsPerMinute: 20
directoryRequestsPerMinute: 50

# --collector.workspaces
workspaces: false
# The policy file's text. It is a string because Helm would read 4.40 as 4.4. A change needs no restart.
policy: ""
# Lists of networks that the policy names, as text by file name. With it, they must fit in a ConfigMap's 1 MiB,
# or in 256 KiB under client-side apply, which is the default of Argo CD and kubectl.
lists: {}
# A Secret with the key web.yml, for TLS and basic auth. Its other keys are files beside that one.
webConfigSecretName: ""
# The pages and the API, which show user IDs and IPs. Alerts and dashboards link to the external URL.
pages:
  enabled: false
  externalURL: ""
# Print each change of an incident as a line of OCSF, for the cluster's log shipper. The lines have user IDs, names and
# IPs: whoever may get pods/log in the namespace can read them, and so can each reader of the cluster's logs.
events:
  stdout: false
extraArgs: []
# For HTTPS_PROXY, SSL_CERT_FILE and the like.
extraEnv: []
# For a private CA, an IP database or a large list. A mount with subPath is never updated.
extraVolumes: []
extraVolumeMounts: []
# To fetch those into an extra volume: before the exporter starts, which needs them, and to keep them current.
initContainers: []
extraContainers: []

# OpenShift chooses the IDs itself: there, set runAsUser, runAsGroup and fsGroup to null.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}

networkPolicy:
  enabled: false
  # The peers that may connect: Prometheus, and any proxy in front of the pages.
  from: []
  # Egress rules, which must allow DNS and Slack. With none, egress is not limited.
  egress: []

# The state file holds user IDs and IPs. Without a claim it outlives the container but not the pod.
# Kubernetes refuses an upgrade that changes these three; docs/install.md has the steps.
persistence:
  enabled: true
  size: 1Gi
  storageClass: ""

# This fits a million sessions with the directory; see docs/performance.md.
# Add twice the size of each IP database: it is held in memory whole, and two of it during a reload.
resources:
  requests: {cpu: 20m, memory: 128Mi}
  limits: {memory: 768Mi}

# The chart's own app.kubernetes.io/name and app.kubernetes.io/instance select the pods, so these cannot replace them.
podLabels: {}
podAnnotations: {}
priorityClassName: ""
nodeSelector: {}
tolerations: []
affinity: {}

# A default kube-prometheus-stack takes up only the monitors and rules whose "release" label is its own name.
serviceMonitor:
  enabled: false
  labels: {}
  # Any field of the endpoint but its port, such as scheme, tlsConfig or basicAuth.
  # The label instance is namespace/pod. Your own relabelings come after that one. If several
  # clusters write to one Prometheus, put the cluster into instance too: docs/install.md shows how.
  endpoint:
    interval: 1m
    scrapeTimeout: 10s
    # The rules need the exporter's own team, role, os and so on, where a target has labels of those names.
    honorLabels: true

# The rules and dashboards cover every organisation, so turn them on in one release only.
prometheusRule:
  enabled: false
  labels: {}
  # Labels for every alert, such as {team: security}, where another team owns Alertmanager's routes.
  alertLabels: {}
  # Alerts to leave out, such as [SlackExporterAbsent]. Some stand in for others: see docs/alerts.md.
  disabled: []
  # Where responders can read docs/alerts.md.
  runbookURL: docs/alerts.md

dashboards:
  enabled: false
  labels: {grafana_dashboard: "1"}
