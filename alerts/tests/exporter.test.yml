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
              description: Prometheus has no slack_up, so no alert on sessions can fire.
              runbook_url: docs/alerts.md#slackexporterabsent

  - name: one job gone beside another that lost a replica
    interval: 1m
    input_series:
      - {series: 'slack_up{job="one", instance="a:10587"}', values: 1x9 stale}
      - {series: 'up{job="one", instance="a:10587"}', values: 1x9 0x20}
      - {series: 'slack_up{job="two", instance="b:10587"}', values: 1x9 stale}
      - {series: 'up{job="two", instance="b:10587"}', values: 1x9 0x20}
      - {series: 'slack_up{job="two", instance="c:10587"}', values: 1x30}
      - {series: 'up{job="two", instance="c:10587"}', values: 1x30}
      - {series: 'up{job="node", instance="d:9100"}', values: 0x30}
    alert_rule_test:
      - {eval_time: 19m, alertname: SlackExporterAbsent, exp_alerts: []}
      - {eval_time: 19m, alertname: SlackExporterDown, exp_alerts: []}
      - eval_time: 20m
        alertname: SlackExporterAbsent
        exp_alerts:
          - exp_labels: {severity: critical, job: one}
            exp_annotations:
              summary: No Slack session exporter is being scraped.
              description: Prometheus has no slack_up from the job one, so no alert on sessions can fire.
              runbook_url: docs/alerts.md#slackexporterabsent
      - eval_time: 20m
        alertname: SlackExporterDown
        exp_alerts:
          - exp_labels: {severity: warning, job: two}
            exp_annotations:
              summary: A Slack session exporter cannot be scraped.
              description: 1 target(s) of the job two do not answer.
              runbook_url: docs/alerts.md#slackexporterdown

  - name: a revoked token gives its own alert and no other, until it is replaced
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x9 0x29 1x5}
      - {series: 'slack_api_errors_total{job="s", instance="a:10587", method="admin.users.session.list", code="token_revoked"}', values: 0x9 1+1x29 30x5}
    alert_rule_test:
      - eval_time: 12m
        alertname: SlackExporterTokenRejected
        exp_alerts:
          - exp_labels: {severity: critical, job: s, code: token_revoked}
            exp_annotations:
              summary: Slack rejects the session exporter's token or its rights.
              description: Slack answers token_revoked to 1 exporter(s). The check command and the log give the fix.
              runbook_url: docs/alerts.md#slackexportertokenrejected
      - {eval_time: 39m, alertname: SlackExporterListingsFailing, exp_alerts: []}
      - {eval_time: 40m, alertname: SlackExporterTokenRejected, exp_alerts: []}

  - name: a token in rotation, and a missing scope for the names, are quiet
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x9 0x9}
      - {series: 'slack_api_errors_total{job="s", instance="a:10587", method="admin.users.session.list", code="token_expired"}', values: 0x9 1x9}
      - {series: 'slack_api_errors_total{job="s", instance="a:10587", method="admin.teams.list", code="missing_scope"}', values: 0+1x19}
    alert_rule_test:
      - {eval_time: 19m, alertname: SlackExporterTokenRejected, exp_alerts: []}

  - name: listings that keep failing
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x9 0x30}
      - {series: 'slack_listing_in_progress{job="s", instance="a:10587"}', values: 0x9 0 1x4 0 1x4 0 1x4 0 1x4 0 1x5}
      - {series: 'slack_listing_failures_total{job="s", instance="a:10587"}', values: 0x9 1x5 2x5 3x5 4x5 5x6}
    alert_rule_test:
      - eval_time: 31m
        alertname: SlackExporterListingsFailing
        exp_alerts:
          - exp_labels: {severity: warning, job: s}
            exp_annotations:
              summary: The exporter cannot list Slack's sessions.
              description: Listings keep failing on 1 exporter(s). The log and slack_api_errors_total give the cause.
              runbook_url: docs/alerts.md#slackexporterlistingsfailing

  - name: 50-minute listings are quiet through one that fails at its end, and stale when they stop
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x159 0x50 1x200}
      - {series: 'slack_listing_ttl_seconds{job="s", instance="a:10587"}', values: 300x410}
      - {series: 'slack_listing_duration_seconds{job="s", instance="a:10587"}', values: 0x49 3000x360}
      - {series: 'slack_listing_in_progress{job="s", instance="a:10587"}', values: 1x49 0x4 1x49 0x4 1x49 0 1x49 0x4 1x195}
      - {series: 'slack_listing_failures_total{job="s", instance="a:10587"}', values: 0x159 1x250}
      - {series: 'slack_listing_last_success_timestamp_seconds{job="s", instance="a:10587"}', values: 0x49 3000x54 6300x105 12660x199}
    promql_expr_test:
      - {eval_time: 341m, expr: 'count_over_time(ALERTS{alertstate="firing"}[6h])', exp_samples: []}
    alert_rule_test:
      - eval_time: 342m
        alertname: SlackExporterDataStale
        exp_alerts: &stale
          - exp_labels: {severity: critical, job: s}
            exp_annotations:
              summary: The data on Slack's sessions is stale, so a new unusual session would go unseen.
              description: A complete listing is long overdue on 1 exporter(s).
              runbook_url: docs/alerts.md#slackexporterdatastale

  - name: 5-second listings are stale about half an hour after the last
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x60}
      - {series: 'slack_listing_ttl_seconds{job="s", instance="a:10587"}', values: 300x60}
      - {series: 'slack_listing_duration_seconds{job="s", instance="a:10587"}', values: 5x60}
      - {series: 'slack_listing_last_success_timestamp_seconds{job="s", instance="a:10587"}', values: 5x5 360x5 720x48}
    alert_rule_test:
      - {eval_time: 42m, alertname: SlackExporterDataStale, exp_alerts: []}
      - {eval_time: 43m, alertname: SlackExporterDataStale, exp_alerts: *stale}

  - name: a first listing that never ends
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x130}
      - {series: 'slack_listing_last_success_timestamp_seconds{job="s", instance="a:10587"}', values: 0x130}
    alert_rule_test:
      - {eval_time: 124m, alertname: SlackExporterDataStale, exp_alerts: []}
      - {eval_time: 125m, alertname: SlackExporterDataStale, exp_alerts: *stale}

  - name: a rate limit for ten minutes is quiet, and for an hour is not
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x200}
      - {series: 'slack_api_errors_total{job="s", instance="a:10587", method="admin.users.session.list", code="ratelimited"}', values: 0+1x9 9x89 10+1x100}
    alert_rule_test:
      - {eval_time: 65m, alertname: SlackExporterRateLimited, exp_alerts: []}
      - {eval_time: 159m, alertname: SlackExporterRateLimited, exp_alerts: []}
      - eval_time: 160m
        alertname: SlackExporterRateLimited
        exp_alerts:
          - exp_labels: {severity: warning, job: s, method: admin.users.session.list}
            exp_annotations:
              summary: Slack has been rate-limiting the session exporter for an hour.
              description: Requests to admin.users.session.list keep being refused, so something else uses the same app's limit.
              runbook_url: docs/alerts.md#slackexporterratelimited

  - name: the directory, the policy and the state file fail briefly, and then for long
    interval: 1m
    input_series:
      - {series: 'slack_up{job="s", instance="a:10587"}', values: 1x130}
      - {series: 'slack_directory_up{job="s", instance="a:10587"}', values: 0x49 1x9 0x70}
      - {series: 'slack_policy_last_reload_successful{job="s", instance="a:10587"}', values: 0x8 1x50 0x70}
      - {series: 'slack_state_last_write_successful{job="s", instance="a:10587"}', values: 0x24 1x34 0x70}
    promql_expr_test:
      - {eval_time: 60m, expr: 'count_over_time(ALERTS{alertstate="firing"}[2h])', exp_samples: []}
    alert_rule_test:
      - {eval_time: 119m, alertname: SlackExporterDirectoryFailing, exp_alerts: []}
      - {eval_time: 69m, alertname: SlackExporterPolicyReloadFailed, exp_alerts: []}
      - {eval_time: 89m, alertname: SlackExporterStateNotSaved, exp_alerts: []}
      - eval_time: 120m
        alertname: SlackExporterDirectoryFailing
        exp_alerts:
          - exp_labels: {severity: warning, job: s}
            exp_annotations:
              summary: The exporter cannot list Slack's members.
              description: Roles and workspaces are old or missing on 1 exporter(s), so the alerts on owners and admins may stay silent.
              runbook_url: docs/alerts.md#slackexporterdirectoryfailing
      - eval_time: 70m
        alertname: SlackExporterPolicyReloadFailed
        exp_alerts:
          - exp_labels: {severity: warning, job: s}
            exp_annotations:
              summary: The Slack session exporter refused its policy file.
              description: The old policy still holds on 1 exporter(s), and a restart would fail.
              runbook_url: docs/alerts.md#slackexporterpolicyreloadfailed
      - eval_time: 90m
        alertname: SlackExporterStateNotSaved
        exp_alerts:
          - exp_labels: {severity: warning, job: s}
            exp_annotations:
              summary: The Slack session exporter cannot write its state file.
              description: A restart of 1 exporter(s) would begin with old data or none.
              runbook_url: docs/alerts.md#slackexporterstatenotsaved
