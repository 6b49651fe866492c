rule_files: [../slack_session_exporter.rules.yml]
evaluation_interval: 5m

tests:
  - name: a surge says how large it is, and has the team of its target
    interval: 5m
    input_series:
      - {series: 'slack_org_sessions{job="s", instance="a", team="security", org_id="E1"}', values: 1000x24}
      - {series: 'slack_org_hourly_sign_ins{job="s", instance="a", team="security", org_id="E1"}', values: 90x11 300x5 20x6}
    alert_rule_test:
      - {eval_time: 55m, alertname: SlackSignInSurge, exp_alerts: []}
      - eval_time: 70m
        alertname: SlackSignInSurge
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: warning, team: security}
            exp_annotations:
              summary: There is a surge of sign-ins to Slack.
              description: "About 300 sessions were opened in the last hour, over a tenth of all sessions."
              runbook_url: docs/alerts.md#slacksigninsurge
      - {eval_time: 90m, alertname: SlackSignInSurge, exp_alerts: []}

  - name: a handful of sign-ins or sign-outs in a small organisation is quiet
    interval: 5m
    input_series:
      - {series: 'slack_org_sessions{job="s", instance="a", org_id="E1"}', values: 20x11 12x12}
      - {series: 'slack_org_hourly_sign_ins{job="s", instance="a", org_id="E1"}', values: 12x24}
    alert_rule_test:
      - {eval_time: 2h, alertname: SlackSignInSurge, exp_alerts: []}
      - {eval_time: 2h, alertname: SlackSessionCountFell, exp_alerts: []}

  - name: a fall fires, down to zero too, and a withdrawn snapshot is no fall
    interval: 5m
    input_series:
      - {series: 'slack_org_sessions{job="s", instance="a", org_id="E1"}', values: 1000x5 800x5 stale _x5 0x6}
      - {series: 'slack_org_sessions{job="s", instance="b", org_id="E2"}', values: 90000x24}
    alert_rule_test:
      - {eval_time: 55m, alertname: SlackSessionCountFell, exp_alerts: []}
      - {eval_time: 85m, alertname: SlackSessionCountFell, exp_alerts: []}
      - eval_time: 100m
        alertname: SlackSessionCountFell
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: warning}
            exp_annotations:
              summary: The number of Slack sessions fell suddenly.
              description: "There are 100% fewer sessions than at the peak of the last two hours."
              runbook_url: docs/alerts.md#slacksessioncountfell

  - name: what happens every week fires in the first, and again when it is worse, though the pod has moved
    interval: 5m
    input_series:
      - {series: 'slack_up{job="s", instance="a"}', values: 1x4100}
      - {series: 'slack_org_sessions{job="s", instance="a", node="a", org_id="E1"}', values: 1000x23 600x11 1000x900 stale}
      - {series: 'slack_org_sessions{job="s", instance="a", node="b", org_id="E1"}', values: _x937 1000x1102 600x11 1000x2003 100x11 1000x30}
      - {series: 'slack_org_hourly_sign_ins{job="s", instance="a", node="a", org_id="E1"}', values: 0x35 400x11 0x888 stale}
      - {series: 'slack_org_hourly_sign_ins{job="s", instance="a", node="b", org_id="E1"}', values: _x937 0x1114 400x11 0x2003 900x11 0x18}
    promql_expr_test:
      - {eval_time: 150m, expr: 'count by (alertname) (ALERTS{alertstate="firing"})', exp_samples: [{labels: '{alertname="SlackSessionCountFell"}', value: 1}]}
      - {eval_time: 210m, expr: 'count by (alertname) (ALERTS{alertstate="firing"})', exp_samples: [{labels: '{alertname="SlackSignInSurge"}', value: 1}]}
      - {eval_time: 14d, expr: 'count_over_time(ALERTS[13d])', exp_samples: []}
      - {eval_time: 14d150m, expr: 'count by (alertname) (ALERTS{alertstate="firing"})', exp_samples: [{labels: '{alertname="SlackSessionCountFell"}', value: 1}]}
      - {eval_time: 14d210m, expr: 'count by (alertname) (ALERTS{alertstate="firing"})', exp_samples: [{labels: '{alertname="SlackSignInSurge"}', value: 1}]}
