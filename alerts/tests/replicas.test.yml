rule_files: [../slack_session_exporter.rules.yml]
evaluation_interval: 1m

tests:
  - name: replicas that differ, lag or go away give one alert without a break
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="b"}', values: 1x120}
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="aaa", team="E1", reason="os_changed", severity="critical", os="Win32", detail="x", role="unknown"}', values: 1x59 stale}
      - {series: 'slack_finding_alerting{job="s", instance="b", finding="aaa", team="E1", reason="os_changed", severity="critical", os="Windows", detail="x", role="admin"}', values: _x40 1x80}
    promql_expr_test:
      - {eval_time: 120m, expr: 'sum by (alertname) (count_over_time(ALERTS[3h]))', exp_samples: [{labels: '{alertname="SlackSessionOSChanged"}', value: 121}]}
      - {eval_time: 120m, expr: 'count(count_over_time(ALERTS[3h]))', exp_samples: [{labels: '{}', value: 1}]}

  - name: a pod that is moved and upgraded is the same exporter, and keeps the labels that users route on
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", namespace="it", cluster="eu", instance="a", pod="a", node="a", controller_revision_hash="a", pod_template_hash="a", app_kubernetes_io_version="a", helm_sh_chart="a", kubernetes_pod_name="a", statefulset_kubernetes_io_pod_name="a", apps_kubernetes_io_pod_index="a", topology_kubernetes_io_zone="a"}', values: 1x29 stale}
      - {series: 'up{job="s", namespace="it", cluster="eu", instance="a", pod="a", node="a", controller_revision_hash="a", pod_template_hash="a", app_kubernetes_io_version="a", helm_sh_chart="a", kubernetes_pod_name="a", statefulset_kubernetes_io_pod_name="a", apps_kubernetes_io_pod_index="a", topology_kubernetes_io_zone="a"}', values: 1x29 0 stale}
      - {series: 'slack_finding_alerting{job="s", namespace="it", cluster="eu", instance="a", pod="a", node="a", controller_revision_hash="a", pod_template_hash="a", app_kubernetes_io_version="a", helm_sh_chart="a", kubernetes_pod_name="a", statefulset_kubernetes_io_pod_name="a", apps_kubernetes_io_pod_index="a", topology_kubernetes_io_zone="a", finding="aaa", team="E1", reason="os_changed", severity="critical", os="Windows", detail="x", role="member"}', values: 1x29 stale}
      - {series: 'slack_up{job="s", namespace="it", cluster="eu", instance="b", pod="b", node="b", controller_revision_hash="b", pod_template_hash="b", app_kubernetes_io_version="b", helm_sh_chart="b", kubernetes_pod_name="b", statefulset_kubernetes_io_pod_name="b", apps_kubernetes_io_pod_index="b", topology_kubernetes_io_zone="b"}', values: _x33 1x90}
      - {series: 'up{job="s", namespace="it", cluster="eu", instance="b", pod="b", node="b", controller_revision_hash="b", pod_template_hash="b", app_kubernetes_io_version="b", helm_sh_chart="b", kubernetes_pod_name="b", statefulset_kubernetes_io_pod_name="b", apps_kubernetes_io_pod_index="b", topology_kubernetes_io_zone="b"}', values: _x33 1x90}
      - {series: 'slack_finding_alerting{job="s", namespace="it", cluster="eu", instance="b", pod="b", node="b", controller_revision_hash="b", pod_template_hash="b", app_kubernetes_io_version="b", helm_sh_chart="b", kubernetes_pod_name="b", statefulset_kubernetes_io_pod_name="b", apps_kubernetes_io_pod_index="b", topology_kubernetes_io_zone="b", finding="aaa", team="E1", reason="os_changed", severity="critical", os="Windows", detail="x", role="member"}', values: _x33 1x90}
    promql_expr_test:
      - {eval_time: 120m, expr: 'count_over_time(ALERTS{alertstate="firing"}[3h])', exp_samples: [{labels: '{alertname="SlackSessionOSChanged", alertstate="firing", job="s", namespace="it", cluster="eu", team="E1", org_id="E1", finding="aaa", reason="os_changed", severity="critical"}', value: 121}]}

  - name: an upgrade of the OpenTelemetry Collector is no missing exporter, and no second theft
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", otel_scope_name="a", otel_scope_version="a", otel_scope_schema_url="a", service_version="a", server_address="a", net_host_name="a", host_name="a", container_image_tag="a", k8s_pod_start_time="a", k8s_container_restart_count="a"}', values: 1x29 stale}
      - {series: 'slack_finding_alerting{job="s", otel_scope_name="a", otel_scope_version="a", otel_scope_schema_url="a", service_version="a", server_address="a", net_host_name="a", host_name="a", container_image_tag="a", k8s_pod_start_time="a", k8s_container_restart_count="a", finding="aaa", team="E1", reason="os_changed", severity="critical", os="Windows", detail="x", role="member"}', values: 1x29 stale}
      - {series: 'slack_up{job="s", otel_scope_name="b", otel_scope_version="b", otel_scope_schema_url="b", service_version="b", server_address="b", net_host_name="b", host_name="b", container_image_tag="b", k8s_pod_start_time="b", k8s_container_restart_count="b"}', values: _x31 1x90}
      - {series: 'slack_finding_alerting{job="s", otel_scope_name="b", otel_scope_version="b", otel_scope_schema_url="b", service_version="b", server_address="b", net_host_name="b", host_name="b", container_image_tag="b", k8s_pod_start_time="b", k8s_container_restart_count="b", finding="aaa", team="E1", reason="os_changed", severity="critical", os="Windows", detail="x", role="member"}', values: _x31 1x90}
    promql_expr_test:
      - {eval_time: 120m, expr: 'count_over_time(ALERTS{alertstate="firing"}[3h])', exp_samples: [{labels: '{alertname="SlackSessionOSChanged", alertstate="firing", job="s", team="E1", org_id="E1", finding="aaa", reason="os_changed", severity="critical"}', value: 121}]}

  - name: two failing replicas give one alert, and the healthy organisation none
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="a"}', values: 0x20}
      - {series: 'slack_problem{job="s", instance="a", org_id="E1", problem="listings_failing"}', values: 1x20}
      - {series: 'slack_problem{job="s", instance="b", org_id="E1", problem="listings_failing"}', values: 1x20}
      - {series: 'slack_problem{job="s", instance="c", org_id="E2", problem="listings_failing"}', values: 0x20}
    alert_rule_test:
      - eval_time: 20m
        alertname: SlackExporterListingsFailing
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: warning}
            exp_annotations:
              summary: The exporter cannot list Slack's sessions.
              description: "Listings keep failing on 2 exporter(s). The log and slack_api_errors_total give the cause."
              runbook_url: docs/alerts.md#slackexporterlistingsfailing
