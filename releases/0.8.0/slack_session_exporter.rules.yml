# Alerts for slack_session_exporter. docs/alerts.md has a runbook for each.
# This file is generated from rules.tmpl.
#
# The exporter decides what is a finding, and these rules turn its metrics into alerts.
# Each rule drops the same long list of labels: those that differ between replicas, or
# change when a pod or an OpenTelemetry Collector is moved or upgraded. Every other
# target label reaches the alert, unless the metric has a label of that name, such as team.
#
# The rules use a finding's last value for an hour, so an alert keeps firing while the
# exporter restarts. The exporter ends an alert sooner by exposing a 0. The windows of
# 11m let scrapes be 10 minutes apart.
#
# Replicas may differ in an incident's os, detail and role, so those are in its description
# and not in its labels. All alerts of one session have the same description.
#
# No rule refers to another, so any rule can be cut out. Some alerts stand in for
# others, so read "Turning an alert off" in docs/alerts.md first.
groups:
  - name: slack-session-findings
    rules:
      - alert: SlackSessionOSChanged
        expr: |
          max (label_replace(last_over_time(slack_finding_alerting{reason="os_changed"}[1h]), "org_id", "$1", "team", "(E.+)"))
          without (os, detail, role,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) == 1
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: A Slack session moved to another OS, which is the mark of a stolen cookie.
          description: |-
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $series := printf "slack_finding_first_seen_timestamp_seconds{session=%q}" $labels.session }}{{ $told := "" }}
            {{- range query (printf "%s or on () last_over_time(%s[1h])" $series $series) | sortByLabel "finding" }}
              {{- $id := label "finding" . }}{{ if ne $id $told }}{{ if $told }}{{ "\n" }}{{ end }}{{ $told = $id -}}
            Incident {{ $id }}: {{ label "reason" . }} ({{ label "detail" . }}). OS: {{ label "os" . }}. Role: {{ label "role" . }}.
            {{ with label "url" . }}Evidence: {{ . }}
              {{- else }}For the evidence, run: slack_session_exporter findings {{ $id }}{{ with $flag }} {{ . }}{{ end }}
              {{- end }}{{ end }}
            {{- else }}Incident {{ $labels.finding }}: {{ $labels.reason }}.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessionoschanged

      # This takes the place of the alerts below, so that an incident is one alert.
      - alert: SlackSessionOfOwnerOrAdmin
        expr: |
          max (label_replace(last_over_time(slack_finding_alerting{reason!="os_changed", role=~"owner|admin"}[1h]), "org_id", "$1", "team", "(E.+)"))
          without (os, detail, role,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) == 1
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: A Slack owner or admin has a new unusual session.
          description: |-
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $series := printf "slack_finding_first_seen_timestamp_seconds{session=%q}" $labels.session }}{{ $told := "" }}
            {{- range query (printf "%s or on () last_over_time(%s[1h])" $series $series) | sortByLabel "finding" }}
              {{- $id := label "finding" . }}{{ if ne $id $told }}{{ if $told }}{{ "\n" }}{{ end }}{{ $told = $id -}}
            Incident {{ $id }}: {{ label "reason" . }} ({{ label "detail" . }}). OS: {{ label "os" . }}. Role: {{ label "role" . }}.
            {{ with label "url" . }}Evidence: {{ . }}
              {{- else }}For the evidence, run: slack_session_exporter findings {{ $id }}{{ with $flag }} {{ . }}{{ end }}
              {{- end }}{{ end }}
            {{- else }}Incident {{ $labels.finding }}: {{ $labels.reason }}.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessionofowneroradmin

      - alert: SlackSessionClientChanged
        expr: |
          max (label_replace(last_over_time(slack_finding_alerting{reason="client_changed", role!~"owner|admin"}[1h]), "org_id", "$1", "team", "(E.+)"))
          without (os, detail, role,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) == 1
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: A Slack session is being used in another client than its own.
          description: |-
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $series := printf "slack_finding_first_seen_timestamp_seconds{session=%q}" $labels.session }}{{ $told := "" }}
            {{- range query (printf "%s or on () last_over_time(%s[1h])" $series $series) | sortByLabel "finding" }}
              {{- $id := label "finding" . }}{{ if ne $id $told }}{{ if $told }}{{ "\n" }}{{ end }}{{ $told = $id -}}
            Incident {{ $id }}: {{ label "reason" . }} ({{ label "detail" . }}). OS: {{ label "os" . }}. Role: {{ label "role" . }}.
            {{ with label "url" . }}Evidence: {{ . }}
              {{- else }}For the evidence, run: slack_session_exporter findings {{ $id }}{{ with $flag }} {{ . }}{{ end }}
              {{- end }}{{ end }}
            {{- else }}Incident {{ $labels.finding }}: {{ $labels.reason }}.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessionclientchanged

      - alert: SlackSessionUnusualClient
        expr: |
          max (label_replace(last_over_time(slack_finding_alerting{reason=~"unrecognized_client|client_downgraded", role!~"owner|admin"}[1h]), "org_id", "$1", "team", "(E.+)"))
          without (os, detail, role,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) == 1
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: A Slack client reports a version that is unknown, or older than it was.
          description: |-
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $series := printf "slack_finding_first_seen_timestamp_seconds{session=%q}" $labels.session }}{{ $told := "" }}
            {{- range query (printf "%s or on () last_over_time(%s[1h])" $series $series) | sortByLabel "finding" }}
              {{- $id := label "finding" . }}{{ if ne $id $told }}{{ if $told }}{{ "\n" }}{{ end }}{{ $told = $id -}}
            Incident {{ $id }}: {{ label "reason" . }} ({{ label "detail" . }}). OS: {{ label "os" . }}. Role: {{ label "role" . }}.
            {{ with label "url" . }}Evidence: {{ . }}
              {{- else }}For the evidence, run: slack_session_exporter findings {{ $id }}{{ with $flag }} {{ . }}{{ end }}
              {{- end }}{{ end }}
            {{- else }}Incident {{ $labels.finding }}: {{ $labels.reason }}.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessionunusualclient

      - alert: SlackSessionImpossibleTravel
        expr: |
          max (label_replace(last_over_time(slack_finding_alerting{reason="impossible_travel", role!~"owner|admin"}[1h]), "org_id", "$1", "team", "(E.+)"))
          without (os, detail, role,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) == 1
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: A Slack session appeared in another country, and was back sooner than anyone can travel.
          description: |-
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $series := printf "slack_finding_first_seen_timestamp_seconds{session=%q}" $labels.session }}{{ $told := "" }}
            {{- range query (printf "%s or on () last_over_time(%s[1h])" $series $series) | sortByLabel "finding" }}
              {{- $id := label "finding" . }}{{ if ne $id $told }}{{ if $told }}{{ "\n" }}{{ end }}{{ $told = $id -}}
            Incident {{ $id }}: {{ label "reason" . }} ({{ label "detail" . }}). OS: {{ label "os" . }}. Role: {{ label "role" . }}.
            {{ with label "url" . }}Evidence: {{ . }}
              {{- else }}For the evidence, run: slack_session_exporter findings {{ $id }}{{ with $flag }} {{ . }}{{ end }}
              {{- end }}{{ end }}
            {{- else }}Incident {{ $labels.finding }}: {{ $labels.reason }}.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessionimpossibletravel

      - alert: SlackSessionRareOS
        expr: |
          max (label_replace(last_over_time(slack_finding_alerting{reason="rare_os", role!~"owner|admin"}[1h]), "org_id", "$1", "team", "(E.+)"))
          without (os, detail, role,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) == 1
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: Someone signed in to Slack from an OS that almost nobody else uses.
          description: |-
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $series := printf "slack_finding_first_seen_timestamp_seconds{session=%q}" $labels.session }}{{ $told := "" }}
            {{- range query (printf "%s or on () last_over_time(%s[1h])" $series $series) | sortByLabel "finding" }}
              {{- $id := label "finding" . }}{{ if ne $id $told }}{{ if $told }}{{ "\n" }}{{ end }}{{ $told = $id -}}
            Incident {{ $id }}: {{ label "reason" . }} ({{ label "detail" . }}). OS: {{ label "os" . }}. Role: {{ label "role" . }}.
            {{ with label "url" . }}Evidence: {{ . }}
              {{- else }}For the evidence, run: slack_session_exporter findings {{ $id }}{{ with $flag }} {{ . }}{{ end }}
              {{- end }}{{ end }}
            {{- else }}Incident {{ $labels.finding }}: {{ $labels.reason }}.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessionrareos

      - alert: SlackSessionNewOSForUser
        expr: |
          max (label_replace(last_over_time(slack_finding_alerting{reason="new_os_for_user", role!~"owner|admin"}[1h]), "org_id", "$1", "team", "(E.+)"))
          without (os, detail, role,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) == 1
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: Someone signed in to Slack from an OS that they have not had before.
          description: |-
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $series := printf "slack_finding_first_seen_timestamp_seconds{session=%q}" $labels.session }}{{ $told := "" }}
            {{- range query (printf "%s or on () last_over_time(%s[1h])" $series $series) | sortByLabel "finding" }}
              {{- $id := label "finding" . }}{{ if ne $id $told }}{{ if $told }}{{ "\n" }}{{ end }}{{ $told = $id -}}
            Incident {{ $id }}: {{ label "reason" . }} ({{ label "detail" . }}). OS: {{ label "os" . }}. Role: {{ label "role" . }}.
            {{ with label "url" . }}Evidence: {{ . }}
              {{- else }}For the evidence, run: slack_session_exporter findings {{ $id }}{{ with $flag }} {{ . }}{{ end }}
              {{- end }}{{ end }}
            {{- else }}Incident {{ $labels.finding }}: {{ $labels.reason }}.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessionnewosforuser

      - alert: SlackSessionDisallowedOS
        expr: |
          max (label_replace(last_over_time(slack_finding_alerting{reason="disallowed_os", role!~"owner|admin"}[1h]), "org_id", "$1", "team", "(E.+)"))
          without (os, detail, role,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) == 1
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: Someone is using Slack on an OS that the policy does not allow.
          description: |-
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $series := printf "slack_finding_first_seen_timestamp_seconds{session=%q}" $labels.session }}{{ $told := "" }}
            {{- range query (printf "%s or on () last_over_time(%s[1h])" $series $series) | sortByLabel "finding" }}
              {{- $id := label "finding" . }}{{ if ne $id $told }}{{ if $told }}{{ "\n" }}{{ end }}{{ $told = $id -}}
            Incident {{ $id }}: {{ label "reason" . }} ({{ label "detail" . }}). OS: {{ label "os" . }}. Role: {{ label "role" . }}.
            {{ with label "url" . }}Evidence: {{ . }}
              {{- else }}For the evidence, run: slack_session_exporter findings {{ $id }}{{ with $flag }} {{ . }}{{ end }}
              {{- end }}{{ end }}
            {{- else }}Incident {{ $labels.finding }}: {{ $labels.reason }}.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessiondisallowedos

      - alert: SlackSessionDisallowedNetwork
        expr: |
          max (label_replace(last_over_time(slack_finding_alerting{reason="disallowed_network", role!~"owner|admin"}[1h]), "org_id", "$1", "team", "(E.+)"))
          without (os, detail, role,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) == 1
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: Someone is using Slack from a country or network that the policy does not allow.
          description: |-
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $series := printf "slack_finding_first_seen_timestamp_seconds{session=%q}" $labels.session }}{{ $told := "" }}
            {{- range query (printf "%s or on () last_over_time(%s[1h])" $series $series) | sortByLabel "finding" }}
              {{- $id := label "finding" . }}{{ if ne $id $told }}{{ if $told }}{{ "\n" }}{{ end }}{{ $told = $id -}}
            Incident {{ $id }}: {{ label "reason" . }} ({{ label "detail" . }}). OS: {{ label "os" . }}. Role: {{ label "role" . }}.
            {{ with label "url" . }}Evidence: {{ . }}
              {{- else }}For the evidence, run: slack_session_exporter findings {{ $id }}{{ with $flag }} {{ . }}{{ end }}
              {{- end }}{{ end }}
            {{- else }}Incident {{ $labels.finding }}: {{ $labels.reason }}.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessiondisallowednetwork

      - alert: SlackFindingsNotShown
        expr: |
          sum without (team) (max (label_replace(last_over_time(slack_findings_not_shown[1h]), "org_id", "$1", "team", "(E.+)"))
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid)) > 0
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: There are too many similar Slack incidents for each to get its own alert.
          description: |-
            {{ printf "%.0f" $value }} more with {{ $labels.reason }} ({{ $labels.detail }}).
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{ if $url }}See them, and a line to ignore them all: {{ $url }}/findings?reason={{ $labels.reason }}&severity={{ $labels.severity }}&detail={{ urlquery $labels.detail }}
            {{- else if $flag }}To see them, run: slack_session_exporter findings --reason={{ $labels.reason }} --severity={{ $labels.severity }} --detail='{{ $labels.detail }}' {{ $flag }}
            {{- else }}To see them takes the exporter's pages or its state file.
            {{- end }}
          runbook_url: docs/alerts.md#slackfindingsnotshown

      - alert: SlackSessionPolicyViolation
        expr: |
          max (last_over_time(slack_sessions_alerting{scope="policy"}[1h]))
          without (url,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: Slack sessions break the policy.
          description: |-
            {{- /* Where sessions expire, the day's message comes when the first few have signed in. */}}
            {{- $highest := $value }}
            {{- range query (printf "max without (severity) (max_over_time(slack_sessions_alerting{scope='policy', org_id=%q, reason=%q}[7d]))" $labels.org_id $labels.reason) }}
              {{- $sameTarget := true }}
              {{- range $name, $text := .Labels }}{{ with index $labels $name }}{{ if ne . $text }}{{ $sameTarget = false }}{{ end }}{{ end }}{{ end }}
              {{- if and $sameTarget (gt .Value $highest) }}{{ $highest = .Value }}{{ end }}
            {{- end -}}
            {{ printf "%.0f" $value }} session(s) with {{ $labels.reason }}.
            {{- if gt $highest $value }} The highest count of the last 7 days was {{ printf "%.0f" $highest }}.{{ end }}
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $filter := reReplaceAll "_.*" "" $labels.scope }}{{ $admins := eq $labels.scope "new_privileged" }}
            {{ if $url }}Whose they are: {{ $url }}/sessions?reason={{ $labels.reason }}&{{ $filter }}=true{{ if $admins }}&role=owner,admin{{ end }}
            {{- else if $flag }}For whose they are, run: slack_session_exporter sessions --reason={{ $labels.reason }} --{{ $filter }}{{ if $admins }} --role=owner,admin{{ end }} {{ $flag }}
            {{- else }}To see whose they are, turn on the exporter's pages or its state file.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessionpolicyviolation

      # Alertmanager sends nothing when only a number changes, so each further session up to
      # the fifth adds an alert. A label with the count itself would make news of somebody leaving.
      - alert: SlackSessionBelowMinimum
        expr: |
          max (last_over_time(slack_sessions_alerting{scope="new_policy"}[1h])
            or label_replace(last_over_time(slack_sessions_alerting{scope="new_policy"}[1h]) >= 2, "at_least", "2", "", "")
            or label_replace(last_over_time(slack_sessions_alerting{scope="new_policy"}[1h]) >= 3, "at_least", "3", "", "")
            or label_replace(last_over_time(slack_sessions_alerting{scope="new_policy"}[1h]) >= 4, "at_least", "4", "", "")
            or label_replace(last_over_time(slack_sessions_alerting{scope="new_policy"}[1h]) >= 5, "at_least", "5", "", ""))
          without (url,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: Someone has begun to use Slack on a client or OS that is below the policy's minimum.
          description: |-
            {{ printf "%.0f" $value }} new session(s) with {{ $labels.reason }} ({{ $labels.release }}).
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $named := ne $labels.release "other" }}
            {{- if not $named }}{{ "\n" }}Their releases have no alerts of their own. The link or command shows more: the new sessions of every release.{{ end }}
            {{ if $url }}Whose they are: {{ $url }}/sessions?reason={{ $labels.reason }}&new=true&policy=true{{ if $named }}&release={{ urlquery $labels.release }}{{ end }}
            {{- else if $flag }}For whose they are, run: slack_session_exporter sessions --reason={{ $labels.reason }} --new --policy{{ if $named }} --release='{{ $labels.release }}'{{ end }} {{ $flag }}
            {{- else }}To see whose they are, turn on the exporter's pages or its state file.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessionbelowminimum

      - alert: SlackSessionOutdatedClient
        expr: |
          max (last_over_time(slack_sessions_alerting{scope="new"}[1h]))
          without (url,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: Someone is using a Slack client that is out of date.
          description: |-
            {{ printf "%.0f" $value }} session(s) with {{ $labels.reason }}.
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $filter := reReplaceAll "_.*" "" $labels.scope }}{{ $admins := eq $labels.scope "new_privileged" }}
            {{ if $url }}Whose they are: {{ $url }}/sessions?reason={{ $labels.reason }}&{{ $filter }}=true{{ if $admins }}&role=owner,admin{{ end }}
            {{- else if $flag }}For whose they are, run: slack_session_exporter sessions --reason={{ $labels.reason }} --{{ $filter }}{{ if $admins }} --role=owner,admin{{ end }} {{ $flag }}
            {{- else }}To see whose they are, turn on the exporter's pages or its state file.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessionoutdatedclient

      - alert: SlackSessionOfOwnerOrAdminOutdated
        expr: |
          max (last_over_time(slack_sessions_alerting{scope="new_privileged"}[1h]))
          without (url,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        labels:
          severity: '{{ $labels.severity }}'
        annotations:
          summary: A Slack owner or admin is using a client or OS that is out of date.
          description: |-
            {{ printf "%.0f" $value }} session(s) with {{ $labels.reason }}.
            {{- $url := "" }}{{ $flag := "" }}
            {{- with query (printf "count by (url, flag) (last_over_time(slack_evidence_info{job=%q, org_id=~'%s.*'}[1h]))" $labels.job $labels.org_id) }}
              {{- if or $labels.org_id (eq (len .) 1) }}{{ $url = first . | label "url" }}{{ $flag = first . | label "flag" }}{{ end }}
            {{- end }}
            {{- $filter := reReplaceAll "_.*" "" $labels.scope }}{{ $admins := eq $labels.scope "new_privileged" }}
            {{ if $url }}Whose they are: {{ $url }}/sessions?reason={{ $labels.reason }}&{{ $filter }}=true{{ if $admins }}&role=owner,admin{{ end }}
            {{- else if $flag }}For whose they are, run: slack_session_exporter sessions --reason={{ $labels.reason }} --{{ $filter }}{{ if $admins }} --role=owner,admin{{ end }} {{ $flag }}
            {{- else }}To see whose they are, turn on the exporter's pages or its state file.
            {{- end }}
          runbook_url: docs/alerts.md#slacksessionofowneroradminoutdated

  - name: slack-session-fleet-and-exporter
    rules:
      # Where sessions are made to expire, every morning is a surge and
      # every evening a fall. So neither alert fires on a repeat of last week.
      - alert: SlackSignInSurge
        expr: |
          max (last_over_time(slack_org_hourly_sign_ins[11m]) > 25 > 0.1 * last_over_time(slack_org_sessions[11m]))
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid)
          unless max (last_over_time(slack_org_hourly_sign_ins[11m]))
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid)
          < 2 * max (max_over_time(slack_org_hourly_sign_ins[4h] offset 166h))
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid)
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: There is a surge of sign-ins to Slack.
          description: About {{ printf "%.0f" $value }} sessions were opened in the last hour, over a tenth of all sessions.
          runbook_url: docs/alerts.md#slacksigninsurge

      - alert: SlackSessionCountFell
        expr: |
          max (1 - last_over_time(slack_org_sessions[11m]) / max_over_time(slack_org_sessions[2h]) > 0.25
            and max_over_time(slack_org_sessions[2h]) - last_over_time(slack_org_sessions[11m]) >= 10)
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid)
          unless min (last_over_time(slack_org_sessions[11m]) + 0.1 * max_over_time(slack_org_sessions[2h]))
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid)
          > min (min_over_time(slack_org_sessions[4h] offset 166h) < 0.85 * max_over_time(slack_org_sessions[6h] offset 166h))
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid)
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The number of Slack sessions fell suddenly.
          description: There are {{ $value | humanizePercentage }} fewer sessions than at the peak of the last two hours.
          runbook_url: docs/alerts.md#slacksessioncountfell

      - alert: SlackExporterAbsent
        expr: |
          group (present_over_time(slack_up[1d]))
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid)
          unless group (slack_up)
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid)
          or on () absent(slack_up)
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: No Slack session exporter is being scraped.
          description: Prometheus has no slack_up{{ with $labels.job }} from the job {{ . }}{{ end }}, so no alert on sessions can fire.
          runbook_url: docs/alerts.md#slackexporterabsent

      # The job's name is for a target that has not answered in a day. A job that
      # has lost its last exporter has the alert above.
      - alert: SlackExporterDown
        expr: |
          count (last_over_time(up[11m]) == 0 and (present_over_time(slack_up[1d]) or last_over_time(up{job=~".*slack.session.*"}[11m])))
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid)
          unless (group (present_over_time(slack_up[1d]))
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid)
          unless group (present_over_time(slack_up[11m]))
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid))
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: A Slack session exporter cannot be scraped.
          description: '{{ $value }} target(s) of the job {{ $labels.job }} do not answer.'
          runbook_url: docs/alerts.md#slackexporterdown

      - alert: SlackExporterTokenRejected
        expr: |
          sum (last_over_time(slack_problem{problem="token_rejected"}[11m]))
          without (problem,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: Slack rejects the session exporter's token or its rights.
          description: Slack answers {{ $labels.code }} to {{ $value }} exporter(s). The check command and the log give the fix.
          runbook_url: docs/alerts.md#slackexportertokenrejected

      - alert: SlackExporterListingsFailing
        expr: |
          sum (last_over_time(slack_problem{problem="listings_failing"}[11m]))
          without (problem,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: The exporter cannot list Slack's sessions.
          description: Listings keep failing on {{ $value }} exporter(s). The log and slack_api_errors_total give the cause.
          runbook_url: docs/alerts.md#slackexporterlistingsfailing

      - alert: SlackExporterListingUnconfirmed
        expr: |
          sum (last_over_time(slack_listing_unconfirmed[11m]))
          without (
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: Slack's listings of sessions seem to be incomplete, and are being held back.
          description: '{{ $value }} exporter(s) go on serving the last trusted listing.'
          runbook_url: docs/alerts.md#slackexporterlistingunconfirmed

      - alert: SlackExporterDataStale
        expr: |
          sum (last_over_time(slack_problem{problem="data_stale"}[11m]))
          without (problem,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: The data on Slack's sessions is stale, so a new unusual session would go unseen.
          description: A complete listing is long overdue on {{ $value }} exporter(s).
          runbook_url: docs/alerts.md#slackexporterdatastale

      - alert: SlackExporterRateLimited
        expr: |
          sum (last_over_time(slack_problem{problem="rate_limited"}[11m]))
          without (problem,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: Slack has been rate-limiting the session exporter for an hour.
          description: Requests to {{ $labels.method }} keep being refused, so something else uses the same app's limit.
          runbook_url: docs/alerts.md#slackexporterratelimited

      - alert: SlackExporterDirectoryFailing
        expr: |
          sum (last_over_time(slack_problem{problem="directory_failing"}[11m]))
          without (problem,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: The exporter cannot list Slack's members.
          description: Roles and workspaces are old or missing on {{ $value }} exporter(s), so the alerts on owners and admins may stay silent.
          runbook_url: docs/alerts.md#slackexporterdirectoryfailing

      - alert: SlackExporterPolicyReloadFailed
        expr: |
          sum (last_over_time(slack_problem{problem="policy_refused"}[11m]))
          without (problem,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: The Slack session exporter refused its policy file, or has an empty list.
          description: The policy is not in force as written on {{ $value }} exporter(s), and a restart might fail.
          runbook_url: docs/alerts.md#slackexporterpolicyreloadfailed

      - alert: SlackExporterGeoIPReloadFailed
        expr: |
          sum (last_over_time(slack_problem{problem="geoip_refused"}[11m]))
          without (problem,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: The Slack session exporter refused an IP database.
          description: The previous database is still in use on {{ $value }} exporter(s), and a restart might fail.
          runbook_url: docs/alerts.md#slackexportergeoipreloadfailed

      - alert: SlackExporterGeoIPOld
        expr: |
          sum (last_over_time(slack_problem{problem="geoip_old"}[11m]))
          without (problem,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        for: 1h
        labels:
          severity: info
        annotations:
          summary: An IP database of the Slack session exporter is over 90 days old.
          description: Addresses that have a new owner may get the wrong country or network on {{ $value }} exporter(s).
          runbook_url: docs/alerts.md#slackexportergeoipold

      - alert: SlackExporterStateNotSaved
        expr: |
          sum (last_over_time(slack_problem{problem="state_not_saved"}[11m]))
          without (problem,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: The Slack session exporter cannot write its state file.
          description: A restart of {{ $value }} exporter(s) would begin with old data or none.
          runbook_url: docs/alerts.md#slackexporterstatenotsaved

      - alert: SlackExporterEventsNotWritten
        expr: |
          sum (last_over_time(slack_problem{problem="events_not_written"}[11m]))
          without (problem,
            instance, pod, replica, node, zone, availability_zone, version, chart, image, container_id, uid,
            pod_name, pod_ip, pod_uid, node_name, nodename, host_ip, kubernetes_pod_name, kubernetes_node,
            kubernetes_io_hostname, topology_kubernetes_io_zone, pod_template_hash, pod_template_generation,
            controller_revision_hash, rollouts_pod_template_hash, statefulset_kubernetes_io_pod_name,
            apps_kubernetes_io_pod_index, app_kubernetes_io_version, helm_sh_chart, service_istio_io_canonical_revision,
            k8s_pod_name, k8s_pod_uid, k8s_node_name, k8s_replicaset_name, service_instance_id, prometheus_replica,
            otel_scope_name, otel_scope_version, otel_scope_schema_url, service_version, telemetry_sdk_version,
            server_address, server_port, url_scheme, net_host_name, net_host_port, http_scheme, host_name, host_id,
            cloud_availability_zone, container_image_name, container_image_tag, k8s_container_restart_count,
            k8s_pod_ip, k8s_pod_start_time, k8s_node_uid, k8s_replicaset_uid) > 0
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: The Slack session exporter cannot write its events.
          description: The SIEM gets no events from {{ $value }} exporter(s) until that is fixed.
          runbook_url: docs/alerts.md#slackexportereventsnotwritten
