rule_files: [../slack_session_exporter.rules.yml]
evaluation_interval: 1m

tests:
  - name: a theft that takes the place of another is an alert of its own, with its link or the command
    interval: 1m
    input_series:
      - {series: 'slack_evidence_info{job="s", instance="a", org_id="E1", flag="--storage.path=/state"}', values: 1x30}
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="aaa", session="saaa", team="E1", reason="os_changed", severity="critical", os="Windows", detail="macos to windows", role="member"}', values: _x10 1x9 0x9}
      - {series: 'slack_finding_first_seen_timestamp_seconds{job="s", instance="a", finding="aaa", session="saaa", team="E1", reason="os_changed", severity="critical", os="Windows", detail="macos to windows", role="member", url="https://x/findings/aaa"}', values: _x10 1x9 stale}
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="bbb", session="sbbb", team="E1", reason="os_changed", severity="critical", os="Windows", detail="x", role="admin"}', values: _x20 1x9}
      - {series: 'slack_finding_first_seen_timestamp_seconds{job="s", instance="a", finding="bbb", session="sbbb", team="E1", reason="os_changed", severity="critical", os="Windows", detail="x", role="admin"}', values: _x20 1x9}
    alert_rule_test:
      - {eval_time: 9m, alertname: SlackSessionOSChanged, exp_alerts: []}
      - eval_time: 10m
        alertname: SlackSessionOSChanged
        exp_alerts:
          - exp_labels: {job: s, team: E1, org_id: E1, finding: aaa, session: saaa, reason: os_changed, severity: critical}
            exp_annotations:
              summary: A Slack session moved to another OS, which is the mark of a stolen cookie.
              description: "Incident aaa: os_changed (macos to windows). OS: Windows. Role: member.\nEvidence: https://x/findings/aaa"
              runbook_url: docs/alerts.md#slacksessionoschanged
      - eval_time: 20m
        alertname: SlackSessionOSChanged
        exp_alerts:
          - exp_labels: {job: s, team: E1, org_id: E1, finding: bbb, session: sbbb, reason: os_changed, severity: critical}
            exp_annotations:
              summary: A Slack session moved to another OS, which is the mark of a stolen cookie.
              description: "Incident bbb: os_changed (x). OS: Windows. Role: admin.\nFor the evidence, run: slack_session_exporter findings bbb --storage.path=/state"
              runbook_url: docs/alerts.md#slacksessionoschanged
      - {eval_time: 20m, alertname: SlackSessionOfOwnerOrAdmin, exp_alerts: []}

  - name: a restart does not resolve an incident, for an hour
    interval: 1m
    input_series:
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="aaa", session="saaa", team="E1", reason="os_changed", severity="critical", os="Windows", detail="x", role="member"}', values: 1x9 stale}
    promql_expr_test:
      - {eval_time: 65m, expr: 'count by (alertname) (ALERTS{alertname="SlackSessionOSChanged"})', exp_samples: [{labels: '{alertname="SlackSessionOSChanged"}', value: 1}]}
      - {eval_time: 71m, expr: 'count by (alertname) (ALERTS{alertname="SlackSessionOSChanged"})', exp_samples: []}

  - name: each reason has its alert, with the exporter's severity
    interval: 1m
    input_series:
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="f0", session="sf0", team="E1", reason="client_changed", severity="warning", os="Windows", detail="x", role="member"}', values: 0 1}
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="f1", session="sf1", team="E1", reason="client_downgraded", severity="info", os="Windows", detail="x", role="member"}', values: 0 1}
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="f2", session="sf2", team="E1", reason="rare_os", severity="warning", os="Windows", detail="x", role="member"}', values: 0 1}
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="f3", session="sf3", team="E1", reason="new_os_for_user", severity="info", os="Windows", detail="x", role="member"}', values: 0 1}
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="f4", session="sf4", team="E1", reason="disallowed_os", severity="warning", os="Windows", detail="x", role="member"}', values: 0 1}
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="f5", session="sf5", team="E1", reason="disallowed_network", severity="critical", os="Windows", detail="x", role="member"}', values: 0 1}
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="f6", session="sf6", team="E1", reason="impossible_travel", severity="warning", os="Windows", detail="NL to BR", role="member"}', values: 0 1}
    alert_rule_test:
      - {eval_time: 0m, alertname: SlackSessionImpossibleTravel, exp_alerts: []}
      - eval_time: 1m
        alertname: SlackSessionImpossibleTravel
        exp_alerts:
          - exp_labels: {job: s, team: E1, org_id: E1, finding: f6, session: sf6, reason: impossible_travel, severity: warning}
            exp_annotations:
              summary: A Slack session appeared in another country, and was back sooner than anyone can travel.
              description: "Incident f6: impossible_travel."
              runbook_url: docs/alerts.md#slacksessionimpossibletravel
      - {eval_time: 0m, alertname: SlackSessionClientChanged, exp_alerts: []}
      - eval_time: 1m
        alertname: SlackSessionClientChanged
        exp_alerts:
          - exp_labels: {job: s, team: E1, org_id: E1, finding: f0, session: sf0, reason: client_changed, severity: warning}
            exp_annotations:
              summary: A Slack session is being used in another client than its own.
              description: "Incident f0: client_changed."
              runbook_url: docs/alerts.md#slacksessionclientchanged
      - {eval_time: 0m, alertname: SlackSessionUnusualClient, exp_alerts: []}
      - eval_time: 1m
        alertname: SlackSessionUnusualClient
        exp_alerts:
          - exp_labels: {job: s, team: E1, org_id: E1, finding: f1, session: sf1, reason: client_downgraded, severity: info}
            exp_annotations:
              summary: A Slack client reports a version that is unknown, or older than it was.
              description: "Incident f1: client_downgraded."
              runbook_url: docs/alerts.md#slacksessionunusualclient
      - {eval_time: 0m, alertname: SlackSessionRareOS, exp_alerts: []}
      - eval_time: 1m
        alertname: SlackSessionRareOS
        exp_alerts:
          - exp_labels: {job: s, team: E1, org_id: E1, finding: f2, session: sf2, reason: rare_os, severity: warning}
            exp_annotations:
              summary: Someone signed in to Slack from an OS that almost nobody else uses.
              description: "Incident f2: rare_os."
              runbook_url: docs/alerts.md#slacksessionrareos
      - {eval_time: 0m, alertname: SlackSessionNewOSForUser, exp_alerts: []}
      - eval_time: 1m
        alertname: SlackSessionNewOSForUser
        exp_alerts:
          - exp_labels: {job: s, team: E1, org_id: E1, finding: f3, session: sf3, reason: new_os_for_user, severity: info}
            exp_annotations:
              summary: Someone signed in to Slack from an OS that they have not had before.
              description: "Incident f3: new_os_for_user."
              runbook_url: docs/alerts.md#slacksessionnewosforuser
      - {eval_time: 0m, alertname: SlackSessionDisallowedOS, exp_alerts: []}
      - eval_time: 1m
        alertname: SlackSessionDisallowedOS
        exp_alerts:
          - exp_labels: {job: s, team: E1, org_id: E1, finding: f4, session: sf4, reason: disallowed_os, severity: warning}
            exp_annotations:
              summary: Someone is using Slack on an OS that the policy does not allow.
              description: "Incident f4: disallowed_os."
              runbook_url: docs/alerts.md#slacksessiondisallowedos
      - {eval_time: 0m, alertname: SlackSessionDisallowedNetwork, exp_alerts: []}
      - eval_time: 1m
        alertname: SlackSessionDisallowedNetwork
        exp_alerts:
          - exp_labels: {job: s, team: E1, org_id: E1, finding: f5, session: sf5, reason: disallowed_network, severity: critical}
            exp_annotations:
              summary: Someone is using Slack from a country or network that the policy does not allow.
              description: "Incident f5: disallowed_network."
              runbook_url: docs/alerts.md#slacksessiondisallowednetwork

  - name: an admin's incident is one alert, and so is the next admin's
    interval: 1m
    input_series:
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="aaa", session="saaa", team="E1", reason="rare_os", severity="critical", os="Windows", detail="x", role="owner"}', values: 1x120}
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="bbb", session="sbbb", team="E1", reason="rare_os", severity="critical", os="Windows", detail="x", role="admin"}', values: _x120 1}
    alert_rule_test:
      - eval_time: 120m
        alertname: SlackSessionOfOwnerOrAdmin
        exp_alerts:
          - exp_labels: {job: s, team: E1, org_id: E1, finding: aaa, session: saaa, reason: rare_os, severity: critical}
            exp_annotations:
              summary: A Slack owner or admin has a new unusual session.
              description: "Incident aaa: rare_os."
              runbook_url: docs/alerts.md#slacksessionofowneroradmin
          - exp_labels: {job: s, team: E1, org_id: E1, finding: bbb, session: sbbb, reason: rare_os, severity: critical}
            exp_annotations:
              summary: A Slack owner or admin has a new unusual session.
              description: "Incident bbb: rare_os."
              runbook_url: docs/alerts.md#slacksessionofowneroradmin
      - {eval_time: 120m, alertname: SlackSessionRareOS, exp_alerts: []}

  - name: all alerts of a session tell of all its incidents, once each
    interval: 1m
    input_series:
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="aaa", session="s1", team="E1", reason="rare_os", severity="warning", role="member"}', values: 1}
      - {series: 'slack_finding_alerting{job="s", instance="a", finding="bbb", session="s1", team="E1", reason="os_changed", severity="critical", role="member"}', values: 1}
      - {series: 'slack_finding_first_seen_timestamp_seconds{job="s", instance="a", finding="bbb", session="s1", reason="os_changed", os="FreeBSD", detail="macos to freebsd", role="member"}', values: 1}
      - {series: 'slack_finding_first_seen_timestamp_seconds{job="s", instance="a", finding="aaa", session="s1", reason="rare_os", os="FreeBSD", detail="freebsd", role="member"}', values: 1}
      - {series: 'slack_finding_first_seen_timestamp_seconds{job="s", instance="b", finding="bbb", session="s1", reason="os_changed", os="FreeBSD", detail="macos to freebsd", role="member"}', values: 1}
      - {series: 'slack_finding_first_seen_timestamp_seconds{job="s", instance="a", finding="ccc", session="s2", reason="rare_os", os="Haiku", detail="haiku", role="member"}', values: 1}
    alert_rule_test:
      - eval_time: 0m
        alertname: SlackSessionOSChanged
        exp_alerts:
          - exp_labels: {job: s, team: E1, org_id: E1, finding: bbb, session: s1, reason: os_changed, severity: critical}
            exp_annotations:
              summary: A Slack session moved to another OS, which is the mark of a stolen cookie.
              description: &both |-
                Incident aaa: rare_os (freebsd). OS: FreeBSD. Role: member.
                For the evidence, run: slack_session_exporter findings aaa
                Incident bbb: os_changed (macos to freebsd). OS: FreeBSD. Role: member.
                For the evidence, run: slack_session_exporter findings bbb
              runbook_url: docs/alerts.md#slacksessionoschanged
      - eval_time: 0m
        alertname: SlackSessionRareOS
        exp_alerts:
          - exp_labels: {job: s, team: E1, org_id: E1, finding: aaa, session: s1, reason: rare_os, severity: warning}
            exp_annotations:
              summary: Someone signed in to Slack from an OS that almost nobody else uses.
              description: *both
              runbook_url: docs/alerts.md#slacksessionrareos

  - name: a wave is one alert over all teams and replicas, which names its detail and links to it
    interval: 1m
    input_series:
      - {series: 'slack_evidence_info{job="s", instance="a", url="https://x"}', values: 1 1}
      - {series: 'slack_evidence_info{job="s", instance="b", url="https://x"}', values: 1 1}
      - {series: 'slack_findings_not_shown{job="s", instance="a", team="T1", reason="os_changed", severity="critical", detail="linux to chromeos"}', values: 0 5}
      - {series: 'slack_findings_not_shown{job="s", instance="b", team="T1", reason="os_changed", severity="critical", detail="linux to chromeos"}', values: 0 4}
      - {series: 'slack_findings_not_shown{job="s", instance="a", team="T2", reason="os_changed", severity="critical", detail="linux to chromeos"}', values: 0 2}
    alert_rule_test:
      - {eval_time: 0m, alertname: SlackFindingsNotShown, exp_alerts: []}
      - eval_time: 1m
        alertname: SlackFindingsNotShown
        exp_alerts:
          - exp_labels: {job: s, reason: os_changed, severity: critical, detail: linux to chromeos}
            exp_annotations:
              summary: There are too many similar Slack incidents for each to get its own alert.
              description: |-
                7 more with os_changed (linux to chromeos).
                See them, and a line to ignore them all: https://x/findings?reason=os_changed&severity=critical&detail=linux+to+chromeos
              runbook_url: docs/alerts.md#slackfindingsnotshown

  - name: counts link to just their sessions, or give the command
    interval: 1m
    input_series:
      - {series: 'slack_evidence_info{job="s", instance="a", org_id="E1", url="https://x"}', values: 1x10}
      - {series: 'slack_evidence_info{job="s", instance="b", org_id="E2", flag="--from=http://localhost:10587"}', values: 1x10}
      - {series: 'slack_sessions_alerting{job="s", instance="a", org_id="E1", scope="policy", reason="outdated_client", severity="warning", url="https://x/sessions?reason=outdated_client&policy=true"}', values: 1x9 0}
      - {series: 'slack_sessions_alerting{job="s", instance="b", org_id="E2", scope="new", reason="outdated_client", severity="info"}', values: 41x9 0}
      - {series: 'slack_sessions_alerting{job="s", instance="b", org_id="E2", scope="new_privileged", reason="outdated_os", severity="info"}', values: 2x9 0}
    alert_rule_test:
      - eval_time: 9m
        alertname: SlackSessionPolicyViolation
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, scope: policy, reason: outdated_client, severity: warning}
            exp_annotations:
              summary: Slack sessions break the policy.
              description: "1 session(s) with outdated_client.\nWhose they are: https://x/sessions?reason=outdated_client&policy=true"
              runbook_url: docs/alerts.md#slacksessionpolicyviolation
      - eval_time: 9m
        alertname: SlackSessionOutdatedClient
        exp_alerts:
          - exp_labels: {job: s, org_id: E2, scope: new, reason: outdated_client, severity: info}
            exp_annotations:
              summary: Someone is using a Slack client that is out of date.
              description: "41 session(s) with outdated_client.\nFor whose they are, run: slack_session_exporter sessions --reason=outdated_client --new --from=http://localhost:10587"
              runbook_url: docs/alerts.md#slacksessionoutdatedclient
      - eval_time: 9m
        alertname: SlackSessionOfOwnerOrAdminOutdated
        exp_alerts:
          - exp_labels: {job: s, org_id: E2, scope: new_privileged, reason: outdated_os, severity: info}
            exp_annotations:
              summary: A Slack owner or admin is using a client or OS that is out of date.
              description: "2 session(s) with outdated_os.\nFor whose they are, run: slack_session_exporter sessions --reason=outdated_os --new --role=owner,admin --from=http://localhost:10587"
              runbook_url: docs/alerts.md#slacksessionofowneroradminoutdated
      - {eval_time: 10m, alertname: SlackSessionPolicyViolation, exp_alerts: []}
      - {eval_time: 10m, alertname: SlackSessionOutdatedClient, exp_alerts: []}
      - {eval_time: 10m, alertname: SlackSessionOfOwnerOrAdminOutdated, exp_alerts: []}

  - name: each release below a minimum has its alerts once, for any number of replicas
    interval: 1m
    input_series:
      - {series: 'slack_evidence_info{job="s", instance="a", org_id="E1", url="https://x"}', values: 1x10}
      - {series: 'slack_evidence_info{job="s", instance="c", org_id="E2", flag="--from=http://localhost:10587"}', values: 1x10}
      - {series: 'slack_sessions_alerting{job="s", instance="a", org_id="E1", scope="new_policy", reason="outdated_client", release="desktop 4.20", severity="warning", url="https://x/a"}', values: 2x9 0}
      - {series: 'slack_sessions_alerting{job="s", instance="b", org_id="E1", scope="new_policy", reason="outdated_client", release="desktop 4.20", severity="warning", url="https://x/b"}', values: 1x9 0}
      - {series: 'slack_sessions_alerting{job="s", instance="a", org_id="E1", scope="new_policy", reason="outdated_client", release="other", severity="warning"}', values: 1x9 0}
      - {series: 'slack_sessions_alerting{job="s", instance="c", org_id="E2", scope="new_policy", reason="outdated_os", release="ios 15", severity="critical"}', values: 1x9 0}
      - {series: 'slack_sessions_alerting{job="s", instance="c", org_id="E2", scope="policy", reason="outdated_os", severity="critical"}', values: 9x10}
    alert_rule_test:
      - eval_time: 9m
        alertname: SlackSessionBelowMinimum
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, scope: new_policy, reason: outdated_client, release: desktop 4.20, severity: warning}
            exp_annotations: &two
              summary: &below Someone has begun to use Slack on a client or OS that is below the policy's minimum.
              description: "2 new session(s) with outdated_client (desktop 4.20).\nWhose they are: https://x/sessions?reason=outdated_client&new=true&policy=true&release=desktop+4.20"
              runbook_url: docs/alerts.md#slacksessionbelowminimum
          - exp_labels: {job: s, org_id: E1, scope: new_policy, reason: outdated_client, release: desktop 4.20, severity: warning, at_least: 2}
            exp_annotations: *two
          - exp_labels: {job: s, org_id: E1, scope: new_policy, reason: outdated_client, release: other, severity: warning}
            exp_annotations:
              summary: *below
              description: "1 new session(s) with outdated_client (other).\nTheir releases have no alerts of their own. The link or command shows more: the new sessions of every release.\nWhose they are: https://x/sessions?reason=outdated_client&new=true&policy=true"
              runbook_url: docs/alerts.md#slacksessionbelowminimum
          - exp_labels: {job: s, org_id: E2, scope: new_policy, reason: outdated_os, release: ios 15, severity: critical}
            exp_annotations:
              summary: *below
              description: "1 new session(s) with outdated_os (ios 15).\nFor whose they are, run: slack_session_exporter sessions --reason=outdated_os --new --policy --release='ios 15' --from=http://localhost:10587"
              runbook_url: docs/alerts.md#slacksessionbelowminimum
      - {eval_time: 10m, alertname: SlackSessionBelowMinimum, exp_alerts: []}

  - name: a link that might be another organisation's is left out
    interval: 1m
    input_series:
      - {series: 'slack_evidence_info{job="s", instance="a", org="one", url="https://one"}', values: 1}
      - {series: 'slack_evidence_info{job="s", instance="b", org="two", url="https://two"}', values: 1}
      - {series: 'slack_sessions_alerting{job="s", instance="a", org="one", scope="policy", reason="outdated_os", severity="warning", url="https://one/"}', values: 1}
      - {series: 'slack_sessions_alerting{job="s", instance="b", org="two", scope="policy", reason="outdated_os", severity="warning", url="https://two/"}', values: 1}
    alert_rule_test:
      - eval_time: 0m
        alertname: SlackSessionPolicyViolation
        exp_alerts:
          - exp_labels: {job: s, org: one, scope: policy, reason: outdated_os, severity: warning}
            exp_annotations:
              summary: Slack sessions break the policy.
              description: "1 session(s) with outdated_os.\nTo see whose they are, turn on the exporter's pages or its state file."
              runbook_url: docs/alerts.md#slacksessionpolicyviolation
          - exp_labels: {job: s, org: two, scope: policy, reason: outdated_os, severity: warning}
            exp_annotations:
              summary: Slack sessions break the policy.
              description: "1 session(s) with outdated_os.\nTo see whose they are, turn on the exporter's pages or its state file."
              runbook_url: docs/alerts.md#slacksessionpolicyviolation

  - name: each further new session up to the fifth adds an alert, and one that leaves adds none
    interval: 1m
    input_series:
      - {series: 'slack_sessions_alerting{job="s", instance="a", scope="new_policy", reason="outdated_os", release="ios 15", severity="warning"}', values: 1 2 3 4 5 9 3 0}
      - {series: 'slack_sessions_alerting{job="s", instance="b", scope="new_policy", reason="outdated_os", release="ios 15", severity="warning"}', values: 0 1 2 3 4 5 3 0}
    promql_expr_test:
      - eval_time: 7m
        expr: sum by (at_least) (count_over_time(ALERTS{alertname="SlackSessionBelowMinimum"}[1h]))
        exp_samples:
          - {labels: '{}', value: 7}
          - {labels: '{at_least="2"}', value: 6}
          - {labels: '{at_least="3"}', value: 5}
          - {labels: '{at_least="4"}', value: 3}
          - {labels: '{at_least="5"}', value: 2}
