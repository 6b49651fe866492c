rule_files: [../slack_session_exporter.rules.yml]
evaluation_interval: 1h

tests:
  - name: the standing count gives its own highest count of 7 days, through a new pod and a new severity
    interval: 1h
    input_series:
      - {series: 'slack_sessions_alerting{job="s", instance="a", org="one", scope="policy", reason="outdated_os", severity="info"}', values: 15 0}
      - {series: 'slack_sessions_alerting{job="s", instance="b", org="one", scope="policy", reason="outdated_os", severity="warning"}', values: _ _ 3 0}
      - {series: 'slack_sessions_alerting{job="s", instance="b", org="one", scope="policy", reason="outdated_client", severity="warning"}', values: 40 0}
      - {series: 'slack_sessions_alerting{job="s", instance="b", org="one", scope="new", reason="outdated_os", severity="info"}', values: 50 0}
      - {series: 'slack_sessions_alerting{job="s", instance="c", org="two", scope="policy", reason="outdated_os", severity="warning"}', values: 60 0}
      - {series: 'slack_sessions_alerting{job="s", instance="d", org="one", org_id="E2", scope="policy", reason="outdated_os", severity="warning"}', values: 70 0}
    alert_rule_test:
      - eval_time: 2h
        alertname: SlackSessionPolicyViolation
        exp_alerts:
          - exp_labels: {job: s, org: one, scope: policy, reason: outdated_os, severity: warning}
            exp_annotations:
              summary: Slack sessions break the policy.
              description: "3 session(s) with outdated_os. The highest count of the last 7 days was 15.\nTo see whose they are, turn on the exporter's pages or its state file."
              runbook_url: docs/alerts.md#slacksessionpolicyviolation
      - {eval_time: 3h, alertname: SlackSessionPolicyViolation, exp_alerts: []}

  - name: the highest count goes back 7 days, and no further
    interval: 1h
    input_series:
      - {series: 'slack_sessions_alerting{job="s", instance="a", org_id="E1", scope="policy", reason="outdated_os", severity="warning"}', values: 20 0 15 0 _x165 3}
    alert_rule_test:
      - eval_time: 169h
        alertname: SlackSessionPolicyViolation
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, scope: policy, reason: outdated_os, severity: warning}
            exp_annotations:
              summary: Slack sessions break the policy.
              description: "3 session(s) with outdated_os. The highest count of the last 7 days was 15.\nTo see whose they are, turn on the exporter's pages or its state file."
              runbook_url: docs/alerts.md#slacksessionpolicyviolation
