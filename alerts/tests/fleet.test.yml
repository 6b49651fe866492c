rule_files: [../slack_session_exporter.rules.yml]
evaluation_interval: 5m

tests:
  - name: a trickle of sign-ins and a restart are quiet, and a surge ends by itself
    interval: 5m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x60}
      - {series: 'slack_listing_sessions{job="s", instance="a:10587"}', values: 1000x60}
      - {series: 'slack_sessions_opened_total{job="s", instance="a:10587", team="E1"}', values: 5000+2x11 0+2x11 22x11 322x24}
    alert_rule_test:
      - {eval_time: 55m, alertname: SlackSignInSurge, exp_alerts: []}
      - {eval_time: 70m, alertname: SlackSignInSurge, exp_alerts: []}
      - {eval_time: 5h, alertname: SlackSignInSurge, exp_alerts: []}

  - name: a surge says how large it is
    interval: 5m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x24}
      - {series: 'slack_listing_sessions{job="s", instance="a:10587"}', values: 1000x24}
      - {series: 'slack_sessions_opened_total{job="s", instance="a:10587", team="E1"}', values: 1000+25x24}
    alert_rule_test:
      - eval_time: 2h
        alertname: SlackSignInSurge
        exp_alerts:
          - exp_labels: {severity: warning, job: s, org_id: E1}
            exp_annotations:
              summary: There is a surge of sign-ins to Slack.
              description: About 300 sessions were opened in the last hour, over a tenth of all sessions.
              runbook_url: docs/alerts.md#slacksigninsurge

  - name: a handful of sign-ins or sign-outs in a small organisation is quiet
    interval: 5m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x24}
      - {series: 'slack_listing_sessions{job="s", instance="a:10587"}', values: 20x11 12x12}
      - {series: 'slack_sessions_opened_total{job="s", instance="a:10587", team="E1"}', values: 0+1x24}
    alert_rule_test:
      - {eval_time: 2h, alertname: SlackSignInSurge, exp_alerts: []}
      - {eval_time: 2h, alertname: SlackSessionCountFell, exp_alerts: []}

  - name: a fall fires, down to zero too, and a withdrawn snapshot is no fall
    interval: 5m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x30}
      - {series: 'slack_listing_sessions{job="s", instance="a:10587"}', values: 1000x5 800x5 stale _x5 0x6}
    alert_rule_test:
      - {eval_time: 55m, alertname: SlackSessionCountFell, exp_alerts: []}
      - {eval_time: 85m, alertname: SlackSessionCountFell, exp_alerts: []}
      - eval_time: 100m
        alertname: SlackSessionCountFell
        exp_alerts:
          - exp_labels: {severity: warning, job: s}
            exp_annotations:
              summary: The number of Slack sessions fell suddenly.
              description: There are 100% fewer sessions than at the peak of the last two hours.
              runbook_url: docs/alerts.md#slacksessioncountfell

  # A week is 2016 samples. The third week's fall and surge are the worst by far.
  - name: what happens every week fires in the first, and again when it is worse
    interval: 5m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x4100}
      - {series: 'slack_listing_sessions{job="s", instance="a:10587"}', values: 1000x23 600x11 1000x2003 600x11 1000x2003 100x11 1000x30}
      - {series: 'slack_sessions_opened_total{job="s", instance="a:10587", team="E1"}', values: 0x35 400x2015 800x2015 1700x30}
    promql_expr_test:
      - {eval_time: 150m, expr: &firing 'count by (alertname) (ALERTS{alertstate="firing"})', exp_samples: &fall [{labels: '{alertname="SlackSessionCountFell"}', value: 1}]}
      - {eval_time: 210m, expr: *firing, exp_samples: &surge [{labels: '{alertname="SlackSignInSurge"}', value: 1}]}
      - {eval_time: 14d, expr: 'count_over_time(ALERTS[13d])', exp_samples: []}
      - {eval_time: 14d150m, expr: *firing, exp_samples: *fall}
      - {eval_time: 14d210m, expr: *firing, exp_samples: *surge}
