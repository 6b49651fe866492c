rule_files: [../slack_session_exporter.rules.yml]
evaluation_interval: 1m

tests:
  - name: a session that changed OS alerts for as long as it stands
    interval: 1m
    input_series:
      - series: slack_listing_sessions{job="s", instance="a:10587"}
        values: 900x200
      - series: slack_unusual_sessions_found_total{job="s", instance="a:10587", team="E1", reason="os_changed"}
        values: 0x200
      - series: slack_unusual_sessions{job="s", instance="a:10587", team="E1", reason="os_changed", os="Windows", detail="macos -> windows"}
        values: _x10 1x169 stale
      - series: slack_unusual_sessions{job="s", instance="a:10587", team="E1", reason="os_changed", os="Linux", detail="windows -> linux"}
        values: _x100 2x79 stale
    alert_rule_test:
      - {eval_time: 9m, alertname: SlackSessionOSChanged, exp_alerts: []}
      - eval_time: 10m
        alertname: SlackSessionOSChanged
        exp_alerts:
          - exp_labels: {severity: critical, job: s, org_id: E1, reason: os_changed}
            exp_annotations:
              summary: A Slack session moved to another OS, which is the mark of a stolen cookie.
              description: |-
                1 session(s) with os_changed.
                - 1: macos to windows on Windows
                Whose they are: http://a:10587/sessions?reason=os_changed
              runbook_url: docs/alerts.md#slacksessionoschanged
      - {eval_time: 10m, alertname: SlackSessionOSChangedAgain, exp_alerts: []}
      - {eval_time: 99m, alertname: SlackSessionOSChangedAgain, exp_alerts: []}
      - eval_time: 100m
        alertname: SlackSessionOSChangedAgain
        exp_alerts:
          - exp_labels: {severity: critical, job: s, org_id: E1, reason: os_changed}
            exp_annotations:
              summary: Another Slack session moved to another OS while the alert for the first still fires.
              description: |-
                3 session(s) with os_changed.
                - 2: windows to linux on Linux
                - 1: macos to windows on Windows
                Whose they are: http://a:10587/sessions?reason=os_changed
              runbook_url: docs/alerts.md#slacksessionoschangedagain
      - {eval_time: 131m, alertname: SlackSessionOSChangedAgain, exp_alerts: []}
      - {eval_time: 180m, alertname: SlackSessionOSChanged, exp_alerts: []}
    promql_expr_test:
      - {eval_time: 179m, expr: 'count(ALERTS{alertname="SlackSessionOSChanged"})', exp_samples: [{value: 1}]}

  - name: a restart with no snapshot does not resolve a finding, for an hour
    interval: 1m
    input_series:
      - series: slack_listing_sessions{job="s", instance="a:10587"}
        values: 900x9 stale
      - series: slack_unusual_sessions{job="s", instance="a:10587", team="E1", reason="os_changed", os="Windows", detail="macos -> windows"}
        values: 1x9 stale
      - series: slack_unusual_sessions_found_total{job="s", instance="a:10587", team="E1", reason="os_changed"}
        values: 0x100
    promql_expr_test:
      - {eval_time: 65m, expr: 'count(ALERTS{alertname="SlackSessionOSChanged"})', exp_samples: [{value: 1}]}
      - {eval_time: 71m, expr: 'count(ALERTS{alertname="SlackSessionOSChanged"})', exp_samples: []}

  - name: the standing tail of findings is quiet
    interval: 1m
    input_series:
      - series: slack_listing_sessions{job="s", instance="a:10587"}
        values: 900x60
      - series: slack_directory_users{job="s", instance="a:10587"}
        values: 400x60
      - series: slack_unusual_sessions{job="s", instance="a:10587", team="E1", reason="rare_os", os="FreeBSD", detail="freebsd"}
        values: 1x60
      - series: slack_unusual_sessions{job="s", instance="a:10587", team="E1", reason="outdated_client", os="Windows", detail="4.30.1"}
        values: 40+1x60
      - series: slack_unusual_sessions{job="s", instance="a:10587", team="E1", reason="unrecognized_client", os="Windows", detail="4.99.0"}
        values: 1x60
      - series: slack_unusual_sessions{job="s", instance="a:10587", team="E1", reason="client_downgraded", os="Windows", detail="4.51.0 -> 4.49.0"}
        values: 1x60
      - series: slack_unusual_sessions_found_total{job="s", instance="a:10587", team="E1", reason="rare_os"}
        values: 3x60
    alert_rule_test:
      - {eval_time: 60m, alertname: SlackSessionRareOS, exp_alerts: []}
      - {eval_time: 60m, alertname: SlackSessionUnusualClient, exp_alerts: []}
      - {eval_time: 60m, alertname: SlackSessionUnusualAgain, exp_alerts: []}
      - {eval_time: 60m, alertname: SlackSessionOutdatedClient, exp_alerts: []}
      - {eval_time: 60m, alertname: SlackSessionPolicyViolation, exp_alerts: []}
      - {eval_time: 60m, alertname: SlackSessionOfOwnerOrAdmin, exp_alerts: []}

  - name: new findings alert by reason, say what was seen, and carry no markup
    interval: 1m
    input_series:
      - series: slack_listing_sessions{job="s", instance="a:10587"}
        values: 900x90
      - series: slack_unusual_sessions_found_total{job="s", instance="a:10587", team="E1", reason="rare_os"}
        values: 0x90
      - series: slack_new_unusual_sessions{job="s", instance="a:10587", team="E1", reason="rare_os", os="FreeBSD", detail="freebsd"}
        values: 1x39 2x39 stale
      - series: slack_new_unusual_sessions{job="s", instance="a:10587", team="E1", reason="unrecognized_client", os="Linux", detail="<!channel> *x*"}
        values: 1x90
      - series: slack_new_unusual_sessions{job="s", instance="a:10587", team="E1", reason="client_downgraded", os="macOS", detail="4.51.0 -> 4.49.0"}
        values: 1x90
      - series: slack_new_unusual_sessions{job="s", instance="a:10587", team="E1", reason="outdated_client", os="Windows", detail="4.30.1"}
        values: 4+1x90
    alert_rule_test:
      - eval_time: 1m
        alertname: SlackSessionRareOS
        exp_alerts:
          - exp_labels: {severity: warning, job: s, org_id: E1, reason: rare_os}
            exp_annotations:
              summary: Someone signed in to Slack from an OS that almost nobody else uses.
              description: |-
                1 session(s) with rare_os.
                - 1: freebsd on FreeBSD
                Whose they are: http://a:10587/sessions?reason=rare_os&new=true
              runbook_url: docs/alerts.md#slacksessionrareos
      - eval_time: 1m
        alertname: SlackSessionUnusualClient
        exp_alerts:
          - exp_labels: {severity: warning, job: s, org_id: E1, reason: unrecognized_client}
            exp_annotations:
              summary: A Slack client reports a version that is unknown, or older than it was.
              description: |-
                1 session(s) with unrecognized_client.
                - 1: ??channel? ?x? on Linux
                Whose they are: http://a:10587/sessions?reason=unrecognized_client&new=true
              runbook_url: docs/alerts.md#slacksessionunusualclient
          - exp_labels: {severity: warning, job: s, org_id: E1, reason: client_downgraded}
            exp_annotations:
              summary: A Slack client reports a version that is unknown, or older than it was.
              description: |-
                1 session(s) with client_downgraded.
                - 1: 4.51.0 to 4.49.0 on macOS
                Whose they are: http://a:10587/sessions?reason=client_downgraded&new=true
              runbook_url: docs/alerts.md#slacksessionunusualclient
      - eval_time: 1m
        alertname: SlackSessionOutdatedClient
        exp_alerts:
          - exp_labels: {severity: info, job: s, org_id: E1, reason: outdated_client}
            exp_annotations:
              summary: Someone is using a Slack client that is out of date.
              description: |-
                5 session(s) with outdated_client.
                - 5: 4.30.1 on Windows
                Whose they are: http://a:10587/sessions?reason=outdated_client&new=true
              runbook_url: docs/alerts.md#slacksessionoutdatedclient
      - {eval_time: 39m, alertname: SlackSessionUnusualAgain, exp_alerts: []}
      - eval_time: 40m
        alertname: SlackSessionUnusualAgain
        exp_alerts:
          - exp_labels: {severity: warning, job: s, org_id: E1, reason: rare_os}
            exp_annotations:
              summary: Another unusual Slack session appeared while the alert for the first still fires.
              description: |-
                2 session(s) with rare_os.
                - 2: freebsd on FreeBSD
                Whose they are: http://a:10587/sessions?reason=rare_os&new=true
              runbook_url: docs/alerts.md#slacksessionunusualagain
      - {eval_time: 71m, alertname: SlackSessionUnusualAgain, exp_alerts: []}
      - {eval_time: 80m, alertname: SlackSessionRareOS, exp_alerts: []}

  - name: a policy violation alerts though it is not new, until it ends
    interval: 1m
    input_series:
      - series: slack_listing_sessions{job="s", instance="a:10587"}
        values: 900x30
      - series: slack_unusual_sessions_found_total{job="s", instance="a:10587", team="E1", reason="outdated_os"}
        values: 0x30
      - series: slack_policy_violating_sessions{job="s", instance="a:10587", team="E1", reason="outdated_os", os="iOS", detail="16.7"}
        values: 2x19 stale
    alert_rule_test:
      - eval_time: 19m
        alertname: SlackSessionPolicyViolation
        exp_alerts:
          - exp_labels: {severity: warning, job: s, org_id: E1, reason: outdated_os}
            exp_annotations:
              summary: Slack sessions break the policy on systems and versions.
              description: |-
                2 session(s) with outdated_os.
                - 2: 16.7 on iOS
                Whose they are: http://a:10587/sessions?reason=outdated_os
              runbook_url: docs/alerts.md#slacksessionpolicyviolation
      - {eval_time: 20m, alertname: SlackSessionPolicyViolation, exp_alerts: []}

  - name: only the findings of owners and admins get the alerts for them
    interval: 1m
    input_series:
      - series: slack_new_unusual_sessions_by_role{job="s", instance="a:10587", team="E1", reason="rare_os", role="member"}
        values: 5x20
      - series: slack_new_unusual_sessions_by_role{job="s", instance="a:10587", team="E1", reason="outdated_client", role="guest"}
        values: 5x20
      - series: slack_new_unusual_sessions_by_role{job="s", instance="a:10587", team="E1", reason="rare_os", role="owner"}
        values: _x10 1x10
      - series: slack_new_unusual_sessions_by_role{job="s", instance="a:10587", team="E1", reason="outdated_client", role="admin"}
        values: _x10 2x10
    alert_rule_test:
      - {eval_time: 9m, alertname: SlackSessionOfOwnerOrAdmin, exp_alerts: []}
      - {eval_time: 9m, alertname: SlackSessionOfOwnerOrAdminOutdated, exp_alerts: []}
      - eval_time: 10m
        alertname: SlackSessionOfOwnerOrAdmin
        exp_alerts:
          - exp_labels: {severity: critical, job: s, org_id: E1, reason: rare_os}
            exp_annotations:
              summary: A Slack owner or admin has a new unusual session.
              description: |-
                1 session(s) with rare_os.
                - 1: owner
                Whose they are: http://a:10587/sessions?reason=rare_os&new=true&role=owner,admin
              runbook_url: docs/alerts.md#slacksessionofowneroradmin
      - eval_time: 10m
        alertname: SlackSessionOfOwnerOrAdminOutdated
        exp_alerts:
          - exp_labels: {severity: info, job: s, org_id: E1, reason: outdated_client}
            exp_annotations:
              summary: A Slack owner or admin is using a client or OS that is out of date.
              description: |-
                2 session(s) with outdated_client.
                - 2: admin
                Whose they are: http://a:10587/sessions?reason=outdated_client&new=true&role=owner,admin
              runbook_url: docs/alerts.md#slacksessionofowneroradminoutdated

  - name: a bad day across workspaces and versions is one alert, with the commonest five
    interval: 1m
    input_series:
      - {series: 'slack_new_unusual_sessions{job="s", instance="a:10587", team="T1", reason="unrecognized_client", os="Linux", detail="a"}', values: 100}
      - {series: 'slack_new_unusual_sessions{job="s", instance="a:10587", team="T2", reason="unrecognized_client", os="Linux", detail="a"}', values: 100}
      - {series: 'slack_new_unusual_sessions{job="s", instance="a:10587", team="T2", reason="unrecognized_client", os="Linux", detail="b"}', values: 90}
      - {series: 'slack_new_unusual_sessions{job="s", instance="a:10587", team="T3", reason="unrecognized_client", os="iOS", detail="c"}', values: 80}
      - {series: 'slack_new_unusual_sessions{job="s", instance="a:10587", team="T3", reason="unrecognized_client", os="iOS", detail="d"}', values: 70}
      - {series: 'slack_new_unusual_sessions{job="s", instance="a:10587", team="T4", reason="unrecognized_client", os="iOS", detail="e"}', values: 50}
      - {series: 'slack_new_unusual_sessions{job="s", instance="a:10587", team="T5", reason="unrecognized_client", os="iOS", detail="f"}', values: 10}
    alert_rule_test:
      - eval_time: 0m
        alertname: SlackSessionUnusualClient
        exp_alerts:
          - exp_labels: {severity: warning, job: s, reason: unrecognized_client}
            exp_annotations:
              summary: A Slack client reports a version that is unknown, or older than it was.
              description: |-
                500 session(s) with unrecognized_client.
                - 200: a on Linux
                - 90: b on Linux
                - 80: c on iOS
                - 70: d on iOS
                - 50: e on iOS
                Whose they are: http://a:10587/sessions?reason=unrecognized_client&new=true
              runbook_url: docs/alerts.md#slacksessionunusualclient
