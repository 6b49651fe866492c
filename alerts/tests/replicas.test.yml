rule_files: [../slack_session_exporter.rules.yml]
evaluation_interval: 1m

tests:
  - name: two replicas give one alert and one count, and two organisations one each
    interval: 1m
    input_series:
      - {series: 'slack_new_unusual_sessions{job="s", instance="a:10587", pod="a", team="E1", reason="rare_os", os="FreeBSD", detail="freebsd"}', values: 2}
      - {series: 'slack_new_unusual_sessions{job="s", instance="b:10587", pod="b", team="E1", reason="rare_os", os="FreeBSD", detail="freebsd"}', values: 2}
      - {series: 'slack_new_unusual_sessions{job="s", instance="c:10587", pod="c", team="E2", reason="rare_os", os="Haiku", detail="haiku"}', values: 1}
    alert_rule_test:
      - eval_time: 0m
        alertname: SlackSessionRareOS
        exp_alerts:
          - exp_labels: {severity: warning, job: s, org_id: E1, reason: rare_os}
            exp_annotations:
              summary: Someone signed in to Slack from an OS that almost nobody else uses.
              description: |-
                2 session(s) with rare_os.
                - 2: freebsd on FreeBSD
                Whose they are: http://a:10587/sessions?reason=rare_os&new=true
              runbook_url: docs/alerts.md#slacksessionrareos
          - exp_labels: {severity: warning, job: s, org_id: E2, reason: rare_os}
            exp_annotations:
              summary: Someone signed in to Slack from an OS that almost nobody else uses.
              description: |-
                1 session(s) with rare_os.
                - 1: haiku on Haiku
                Whose they are: http://c:10587/sessions?reason=rare_os&new=true
              runbook_url: docs/alerts.md#slacksessionrareos

  - name: a target label keeps apart organisations whose teams are workspaces
    interval: 1m
    input_series:
      - {series: 'slack_unusual_sessions{job="s", instance="a:10587", org="one", team="T1", reason="os_changed", os="Linux", detail="x"}', values: 2}
      - {series: 'slack_unusual_sessions{job="s", instance="c:10587", org="two", team="T2", reason="os_changed", os="Linux", detail="x"}', values: 1}
    promql_expr_test:
      - eval_time: 0m
        expr: count by (org) (ALERTS{alertname="SlackSessionOSChanged"})
        exp_samples: [{labels: '{org="one"}', value: 1}, {labels: '{org="two"}', value: 1}]

  - name: a replica that lags or goes away changes no alert
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x59 stale}
      - {series: 'slack_up{job="s", instance="b:10587"}', values: 1x120}
      - {series: 'slack_listing_sessions{job="s", instance="a:10587"}', values: 900x59 stale}
      - {series: 'slack_listing_sessions{job="s", instance="b:10587"}', values: 900x120}
      # Together, but not alone, the two would be over a tenth of the sessions.
      - {series: 'slack_sessions_opened_total{job="s", instance="a:10587", team="E1"}', values: 0+1x59 stale}
      - {series: 'slack_sessions_opened_total{job="s", instance="b:10587", team="E1"}', values: 0+1x120}
      - {series: 'slack_unusual_sessions_found_total{job="s", instance="b:10587", team="E1", reason="os_changed"}', values: 0x120}
      - {series: 'slack_unusual_sessions{job="s", instance="a:10587", team="E1", reason="os_changed", os="Linux", detail="x"}', values: 1x59 stale}
      - {series: 'slack_unusual_sessions{job="s", instance="b:10587", team="E1", reason="os_changed", os="Linux", detail="x"}', values: _x40 1x80}
    promql_expr_test:
      - eval_time: 120m
        expr: sum by (alertname) (count_over_time(ALERTS[3h]))
        exp_samples: [{labels: '{alertname="SlackSessionOSChanged"}', value: 121}]

  - name: two failing replicas give one alert, and the healthy organisation none
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 0x20}
      - {series: 'slack_up{job="s", instance="b:10587"}', values: 0x20}
      - {series: 'slack_up{job="s", instance="c:10587"}', values: 1x20}
      - {series: 'slack_sessions_opened_total{job="s", instance="a:10587", team="E1"}', values: 0x20}
      - {series: 'slack_sessions_opened_total{job="s", instance="b:10587", team="E1"}', values: 0x20}
      - {series: 'slack_sessions_opened_total{job="s", instance="c:10587", team="E2"}', values: 0x20}
    promql_expr_test:
      - eval_time: 20m
        expr: ALERTS
        exp_samples:
          - labels: ALERTS{alertname="SlackExporterListingsFailing", alertstate="firing", severity="warning", job="s", org_id="E1"}
            value: 1

  - name: a fall in a small organisation is not hidden by a large one
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x20}
      - {series: 'slack_up{job="s", instance="c:10587"}', values: 1x20}
      - {series: 'slack_sessions_opened_total{job="s", instance="a:10587", team="E1"}', values: 0x20}
      - {series: 'slack_sessions_opened_total{job="s", instance="c:10587", team="E2"}', values: 0x20}
      - {series: 'slack_listing_sessions{job="s", instance="a:10587"}', values: 90000x20}
      - {series: 'slack_listing_sessions{job="s", instance="c:10587"}', values: 200x9 100x10}
    promql_expr_test:
      - eval_time: 20m
        expr: ALERTS
        exp_samples:
          - labels: ALERTS{alertname="SlackSessionCountFell", alertstate="firing", severity="warning", job="s", org_id="E2"}
            value: 1
