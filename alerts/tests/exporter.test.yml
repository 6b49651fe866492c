rule_files: [../slack_session_exporter.rules.yml]
evaluation_interval: 1m

tests:
  - name: an exporter that was never scraped
    interval: 1m
    alert_rule_test:
      - {eval_time: 9m, alertname: SlackExporterAbsent, exp_alerts: []}
      - eval_time: 10m
        alertname: SlackExporterAbsent
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No Slack session exporter is being scraped.
              description: "Prometheus has no slack_up, so no alert on sessions can fire."
              runbook_url: docs/alerts.md#slackexporterabsent

  - name: one job gone beside another that lost a replica
    interval: 1m
    input_series:
      - {series: 'slack_up{job="one", instance="a"}', values: 1x9 stale}
      - {series: 'up{job="one", instance="a"}', values: 1x9 0x20}
      - {series: 'slack_up{job="two", instance="b"}', values: 1x9 stale}
      - {series: 'up{job="two", instance="b"}', values: 1x9 0x20}
      - {series: 'slack_up{job="two", instance="c"}', values: 1x30}
      - {series: 'up{job="two", instance="c"}', values: 1x30}
      - {series: 'up{job="node", instance="d"}', values: 0x30}
      - {series: 'up{job="slack_session_exporter", instance="e"}', values: _x10 0x20}
    alert_rule_test:
      - {eval_time: 19m, alertname: SlackExporterAbsent, exp_alerts: []}
      - eval_time: 20m
        alertname: SlackExporterAbsent
        exp_alerts:
          - exp_labels: {severity: critical, job: one}
            exp_annotations:
              summary: No Slack session exporter is being scraped.
              description: "Prometheus has no slack_up from the job one, so no alert on sessions can fire."
              runbook_url: docs/alerts.md#slackexporterabsent
      - {eval_time: 24m, alertname: SlackExporterDown, exp_alerts: []}
      - eval_time: 25m
        alertname: SlackExporterDown
        exp_alerts:
          - exp_labels: {severity: warning, job: two}
            exp_annotations:
              summary: A Slack session exporter cannot be scraped.
              description: "1 target(s) of the job two do not answer."
              runbook_url: docs/alerts.md#slackexporterdown
          - exp_labels: {severity: warning, job: slack_session_exporter}
            exp_annotations:
              summary: A Slack session exporter cannot be scraped.
              description: "1 target(s) of the job slack_session_exporter do not answer."
              runbook_url: docs/alerts.md#slackexporterdown

  - name: scraped every 10 minutes, each problem fires in its time and ends with its 0
    interval: 10m
    input_series:
      - {series: 'slack_problem{job="s", instance="a", org_id="E1", problem="token_rejected", code="token_revoked"}', values: 0 1x7 0}
      - {series: 'slack_problem{job="s", instance="a", org_id="E1", problem="data_stale"}', values: 0 1x7 0}
      - {series: 'slack_problem{job="s", instance="a", org_id="E1", problem="listings_failing"}', values: 0 1x7 0}
      - {series: 'slack_listing_unconfirmed{job="s", instance="a"}', values: 0 1x7 0}
      - {series: 'slack_problem{job="s", instance="a", org_id="E1", problem="policy_refused"}', values: 0 1x7 0}
      - {series: 'slack_problem{job="s", instance="a", org_id="E1", problem="state_not_saved"}', values: 0 1x7 0}
      - {series: 'slack_problem{job="s", instance="a", org_id="E1", problem="events_not_written"}', values: 0 1x7 0}
      - {series: 'slack_problem{job="s", instance="a", org_id="E1", problem="rate_limited", method="admin.users.list"}', values: 0 1x7 0}
      - {series: 'slack_problem{job="s", instance="a", org_id="E1", problem="directory_failing"}', values: 0 1x7 0}
      - {series: 'slack_problem{job="s", instance="a", org_id="E1", problem="geoip_refused"}', values: 0 1x7 0}
      - {series: 'slack_problem{job="s", instance="a", org_id="E1", problem="geoip_old"}', values: 0 1x7 0}
      - {series: 'slack_up{job="s", instance="a"}', values: 1x9}
      - {series: 'up{job="s", instance="a"}', values: 1x9}
    alert_rule_test:
      - {eval_time: 10m, alertname: SlackExporterTokenRejected, exp_alerts: []}
      - eval_time: 11m
        alertname: SlackExporterTokenRejected
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: critical, code: token_revoked}
            exp_annotations:
              summary: Slack rejects the session exporter's token or its rights.
              description: "Slack answers token_revoked to 1 exporter(s). The check command and the log give the fix."
              runbook_url: docs/alerts.md#slackexportertokenrejected
      - {eval_time: 14m, alertname: SlackExporterDataStale, exp_alerts: []}
      - eval_time: 15m
        alertname: SlackExporterDataStale
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: critical}
            exp_annotations:
              summary: The data on Slack's sessions is stale, so a new unusual session would go unseen.
              description: "A complete listing is long overdue on 1 exporter(s)."
              runbook_url: docs/alerts.md#slackexporterdatastale
      - {eval_time: 24m, alertname: SlackExporterListingsFailing, exp_alerts: []}
      - eval_time: 25m
        alertname: SlackExporterListingsFailing
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: warning}
            exp_annotations:
              summary: The exporter cannot list Slack's sessions.
              description: "Listings keep failing on 1 exporter(s). The log and slack_api_errors_total give the cause."
              runbook_url: docs/alerts.md#slackexporterlistingsfailing
      - {eval_time: 24m, alertname: SlackExporterListingUnconfirmed, exp_alerts: []}
      - eval_time: 25m
        alertname: SlackExporterListingUnconfirmed
        exp_alerts:
          - exp_labels: {job: s, severity: warning}
            exp_annotations:
              summary: Slack's listings of sessions seem to be incomplete, and are being held back.
              description: "1 exporter(s) go on serving the last trusted listing."
              runbook_url: docs/alerts.md#slackexporterlistingunconfirmed
      - {eval_time: 24m, alertname: SlackExporterPolicyReloadFailed, exp_alerts: []}
      - eval_time: 25m
        alertname: SlackExporterPolicyReloadFailed
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: warning}
            exp_annotations:
              summary: The Slack session exporter refused its policy file, or has an empty list.
              description: "The policy is not in force as written on 1 exporter(s), and a restart might fail."
              runbook_url: docs/alerts.md#slackexporterpolicyreloadfailed
      - {eval_time: 39m, alertname: SlackExporterStateNotSaved, exp_alerts: []}
      - eval_time: 40m
        alertname: SlackExporterStateNotSaved
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: warning}
            exp_annotations:
              summary: The Slack session exporter cannot write its state file.
              description: "A restart of 1 exporter(s) would begin with old data or none."
              runbook_url: docs/alerts.md#slackexporterstatenotsaved
      - {eval_time: 39m, alertname: SlackExporterEventsNotWritten, exp_alerts: []}
      - eval_time: 40m
        alertname: SlackExporterEventsNotWritten
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: warning}
            exp_annotations:
              summary: The Slack session exporter cannot write its events.
              description: "The SIEM gets no events from 1 exporter(s) until that is fixed."
              runbook_url: docs/alerts.md#slackexportereventsnotwritten
      - {eval_time: 69m, alertname: SlackExporterRateLimited, exp_alerts: []}
      - eval_time: 70m
        alertname: SlackExporterRateLimited
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: warning, method: admin.users.list}
            exp_annotations:
              summary: Slack has been rate-limiting the session exporter for an hour.
              description: "Requests to admin.users.list keep being refused, so something else uses the same app's limit."
              runbook_url: docs/alerts.md#slackexporterratelimited
      - {eval_time: 69m, alertname: SlackExporterDirectoryFailing, exp_alerts: []}
      - eval_time: 70m
        alertname: SlackExporterDirectoryFailing
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: warning}
            exp_annotations:
              summary: The exporter cannot list Slack's members.
              description: "Roles and workspaces are old or missing on 1 exporter(s), so the alerts on owners and admins may stay silent."
              runbook_url: docs/alerts.md#slackexporterdirectoryfailing
      - {eval_time: 69m, alertname: SlackExporterGeoIPOld, exp_alerts: []}
      - eval_time: 70m
        alertname: SlackExporterGeoIPOld
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: info}
            exp_annotations:
              summary: An IP database of the Slack session exporter is over 90 days old.
              description: "Addresses that have a new owner may get the wrong country or network on 1 exporter(s)."
              runbook_url: docs/alerts.md#slackexportergeoipold
      - {eval_time: 69m, alertname: SlackExporterGeoIPReloadFailed, exp_alerts: []}
      - eval_time: 70m
        alertname: SlackExporterGeoIPReloadFailed
        exp_alerts:
          - exp_labels: {job: s, org_id: E1, severity: warning}
            exp_annotations:
              summary: The Slack session exporter refused an IP database.
              description: "The previous database is still in use on 1 exporter(s), and a restart might fail."
              runbook_url: docs/alerts.md#slackexportergeoipreloadfailed
    promql_expr_test:
      - {eval_time: 89m, expr: 'count(ALERTS{alertstate="firing"})', exp_samples: [{labels: '{}', value: 11}]}
      - {eval_time: 90m, expr: 'count by (alertname) (ALERTS{alertstate="firing"})', exp_samples: []}
      - {eval_time: 90m, expr: 'count_over_time(ALERTS{alertstate="firing", alertname="SlackExporterAbsent"}[2h])', exp_samples: []}
