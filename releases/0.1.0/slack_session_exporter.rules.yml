# Alerts for slack_session_exporter. docs/alerts.md has a runbook for each.
#
# Series that differ only in instance, pod or replica are replicas of one
# organisation, and give one alert. Any other target label keeps organisations
# apart, and so does org_id, which is the team label when that is an E… ID.
groups:
  - name: slack-session-findings
    rules:
      # These count sessions by reason. They are 0 when a snapshot has no such
      # finding and absent when there is no snapshot, so the alerts' use of
      # last_over_time rides out a restart and still resolves at once.
      - record: org:slack_unusual_sessions:max
        expr: |
          max without (instance, pod, replica) (sum without (team, os, detail) (label_replace(
            slack_unusual_sessions
              or (0 * slack_unusual_sessions_found_total and ignoring (team, reason) slack_listing_sessions),
            "org_id", "$1", "team", "(E.+)")))
      - record: org:slack_new_unusual_sessions:max
        expr: |
          max without (instance, pod, replica) (sum without (team, os, detail) (label_replace(
            slack_new_unusual_sessions
              or (0 * slack_unusual_sessions_found_total and ignoring (team, reason) slack_listing_sessions),
            "org_id", "$1", "team", "(E.+)")))
      - record: org:slack_policy_violating_sessions:max
        expr: |
          max without (instance, pod, replica) (sum without (team, os, detail) (label_replace(
            slack_policy_violating_sessions
              or (0 * slack_unusual_sessions_found_total and ignoring (team, reason) slack_listing_sessions),
            "org_id", "$1", "team", "(E.+)")))
      - record: org:slack_new_unusual_sessions_by_role:privileged
        expr: |
          max without (instance, pod, replica) (sum without (team, role) (label_replace(
            slack_new_unusual_sessions_by_role{role=~"owner|admin"}
              or (0 * slack_unusual_sessions_found_total and ignoring (team, reason) (slack_listing_sessions and slack_directory_users)),
            "org_id", "$1", "team", "(E.+)")))

      - alert: SlackSessionOSChanged
        expr: last_over_time(org:slack_unusual_sessions:max{reason="os_changed"}[1h]) > 0
        labels:
          severity: critical
        annotations:
          summary: A Slack session moved to another OS, which is the mark of a stolen cookie.
          # Every finding's alert shares this text. It looks up the series behind
          # the alert, and keeps only plain characters of what clients reported,
          # so that nothing in it is markup to a chat or a mail reader.
          description: &what_was_seen |-
            {{- $metric := reReplaceAll "org:(.*):.*" "$1" $labels.__name__ }}
            {{- $match := "" }}
            {{- range $name, $text := $labels }}{{ if ne $name "__name__" }}
              {{- $match = printf "%s%s=%q," $match (reReplaceAll "^org_id$" "team" $name) $text }}
            {{- end }}{{ end }}
            {{- $link := printf "/sessions?reason=%s" $labels.reason }}
            {{- if match "_new_" $metric }}{{ $link = print $link "&new=true" }}{{ end }}
            {{- if match "_role" $metric }}{{ $link = print $link "&role=owner,admin" }}{{ $match = print $match `role=~"owner|admin"` }}{{ end -}}
            {{ printf "%.0f" $value }} session(s) with {{ $labels.reason }}.
            {{- range query (printf "topk(5, max by (role, os, detail) (sum without (team) (%s{%s})))" $metric $match) }}
            - {{ printf "%.0f" .Value }}: {{ or .Labels.role (printf "%s on %s" .Labels.detail .Labels.os) | reReplaceAll " -> " " to " | reReplaceAll "[^\\pL\\pN ._/()-]" "?" }}
            {{- end }}
            {{- with query (printf "count by (instance) (%s{%s})" $metric $match) | sortByLabel "instance" }}
            Whose they are: http://{{ first . | label "instance" }}{{ $link }}
            {{- end }}
          runbook_url: docs/alerts.md#slacksessionoschanged

      # A firing alert sends nothing when its count grows, so this one and
      # SlackSessionUnusualAgain keep a standing finding from hiding the next.
      - alert: SlackSessionOSChangedAgain
        expr: org:slack_unusual_sessions:max{reason="os_changed"} > (org:slack_unusual_sessions:max offset 30m > 0)
        labels:
          severity: critical
        annotations:
          summary: Another Slack session moved to another OS while the alert for the first still fires.
          description: *what_was_seen
          runbook_url: docs/alerts.md#slacksessionoschangedagain

      - alert: SlackSessionPolicyViolation
        expr: last_over_time(org:slack_policy_violating_sessions:max[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: Slack sessions break the policy on systems and versions.
          description: *what_was_seen
          runbook_url: docs/alerts.md#slacksessionpolicyviolation

      - alert: SlackSessionRareOS
        expr: last_over_time(org:slack_new_unusual_sessions:max{reason="rare_os"}[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: Someone signed in to Slack from an OS that almost nobody else uses.
          description: *what_was_seen
          runbook_url: docs/alerts.md#slacksessionrareos

      - alert: SlackSessionUnusualClient
        expr: last_over_time(org:slack_new_unusual_sessions:max{reason=~"unrecognized_client|client_downgraded"}[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: A Slack client reports a version that is unknown, or older than it was.
          description: *what_was_seen
          runbook_url: docs/alerts.md#slacksessionunusualclient

      - alert: SlackSessionUnusualAgain
        expr: |
          org:slack_new_unusual_sessions:max{reason=~"rare_os|unrecognized_client|client_downgraded"}
            > (org:slack_new_unusual_sessions:max offset 30m > 0)
          or org:slack_policy_violating_sessions:max{reason="disallowed_os"}
            > (org:slack_policy_violating_sessions:max offset 30m > 0)
        labels:
          severity: warning
        annotations:
          summary: Another unusual Slack session appeared while the alert for the first still fires.
          description: *what_was_seen
          runbook_url: docs/alerts.md#slacksessionunusualagain

      # Old devices come out of drawers every day in a large organisation.
      - alert: SlackSessionOutdatedClient
        expr: last_over_time(org:slack_new_unusual_sessions:max{reason="outdated_client"}[1h]) > 0
        labels:
          severity: info
        annotations:
          summary: Someone is using a Slack client that is out of date.
          description: *what_was_seen
          runbook_url: docs/alerts.md#slacksessionoutdatedclient

      - alert: SlackSessionOfOwnerOrAdmin
        expr: last_over_time(org:slack_new_unusual_sessions_by_role:privileged{reason!~"outdated_.*"}[1h]) > 0
        labels:
          severity: critical
        annotations:
          summary: A Slack owner or admin has a new unusual session.
          description: *what_was_seen
          runbook_url: docs/alerts.md#slacksessionofowneroradmin

      - alert: SlackSessionOfOwnerOrAdminOutdated
        expr: last_over_time(org:slack_new_unusual_sessions_by_role:privileged{reason=~"outdated_.*"}[1h]) > 0
        labels:
          severity: info
        annotations:
          summary: A Slack owner or admin is using a client or OS that is out of date.
          description: *what_was_seen
          runbook_url: docs/alerts.md#slacksessionofowneroradminoutdated

  - name: slack-session-fleet-and-exporter
    rules:
      # 1 for each exporter, with its org_id if it knows one.
      - record: instance:slack_org:info
        expr: |
          topk without (org_id) (1, group without (team) (label_replace(slack_sessions_opened_total{team=~"E.+"}, "org_id", "$1", "team", "(.*)")))
            or ignoring (org_id) group without () (slack_up)
      - record: org:slack_listing_sessions:max
        expr: max without (instance, pod, replica) (slack_listing_sessions * ignoring (org_id) group_left (org_id) instance:slack_org:info)
      - record: org:slack_sessions_opened:increase1h
        expr: |
          max without (instance, pod, replica) (
            sum without (team) (increase(slack_sessions_opened_total[1h])) * ignoring (org_id) group_left (org_id) instance:slack_org:info)
      - record: org:slack_up:missing
        expr: |
          group without (instance, pod, replica) (present_over_time(slack_up[1d]))
            unless group without (instance, pod, replica) (slack_up)

      # Where sessions are made to expire, every Monday morning is a surge and
      # every weekend a fall. So neither alert fires on a repeat of last week.
      - alert: SlackSignInSurge
        expr: |
          org:slack_sessions_opened:increase1h > 25
            and org:slack_sessions_opened:increase1h > 0.1 * org:slack_listing_sessions:max
            unless org:slack_sessions_opened:increase1h < 2 * max_over_time(org:slack_sessions_opened:increase1h[4h] offset 166h)
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: There is a surge of sign-ins to Slack.
          description: About {{ printf "%.0f" $value }} sessions were opened in the last hour, over a tenth of all sessions.
          runbook_url: docs/alerts.md#slacksigninsurge

      - alert: SlackSessionCountFell
        expr: |
          1 - org:slack_listing_sessions:max / max_over_time(org:slack_listing_sessions:max[2h]) > 0.25
            and max_over_time(org:slack_listing_sessions:max[2h]) - org:slack_listing_sessions:max >= 10
            unless (org:slack_listing_sessions:max > 0.9 * min_over_time(org:slack_listing_sessions:max[4h] offset 166h)
              and min_over_time(org:slack_listing_sessions:max[4h] offset 166h) < 0.85 * max_over_time(org:slack_listing_sessions:max[6h] offset 166h))
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The number of Slack sessions fell suddenly.
          description: There are {{ $value | humanizePercentage }} fewer sessions than at the peak of the last two hours.
          runbook_url: docs/alerts.md#slacksessioncountfell

      - alert: SlackExporterAbsent
        expr: org:slack_up:missing or on () absent(slack_up)
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: No Slack session exporter is being scraped.
          description: Prometheus has no slack_up{{ with $labels.job }} from the job {{ . }}{{ end }}, so no alert on sessions can fire.
          runbook_url: docs/alerts.md#slackexporterabsent

      # The job's name is for a target that has not answered in a day.
      - alert: SlackExporterDown
        expr: |
          count without (instance, pod, replica) (up{job=~".*slack.session.*"} == 0 or (up == 0 and present_over_time(slack_up[1d])))
            unless org:slack_up:missing
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: A Slack session exporter cannot be scraped.
          description: '{{ $value }} target(s) of the job {{ $labels.job }} do not answer.'
          runbook_url: docs/alerts.md#slackexporterdown

      # One rejection may be a token caught in the middle of its rotation.
      - record: instance_code:slack_token_rejected:changes15m
        expr: |
          sum without (method) (changes(slack_api_errors_total{method="admin.users.session.list",
            code=~"not_authed|invalid_auth|token_expired|token_revoked|account_inactive|not_allowed_token_type|is_bot|two_factor_setup_required|missing_scope|not_an_admin|admin_unauthorized|no_permission|access_denied|team_access_not_granted|accesslimited|ekm_access_denied|enterprise_is_restricted|feature_not_enabled"
          }[15m])) >= 2 and ignoring (code) slack_up == 0
      - alert: SlackExporterTokenRejected
        expr: count without (instance, pod, replica) (instance_code:slack_token_rejected:changes15m * ignoring (code, org_id) group_left (org_id) instance:slack_org:info)
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: Slack rejects the session exporter's token or its rights.
          description: Slack answers {{ $labels.code }} to {{ $value }} exporter(s). The check command and the log give the fix.
          runbook_url: docs/alerts.md#slackexportertokenrejected

      # slack_up stays 0 until the listing after a failure ends, which can take an
      # hour. That one is given its chance.
      - alert: SlackExporterListingsFailing
        expr: |
          count without (instance, pod, replica) ((
            slack_up == 0
              unless (slack_listing_in_progress == 1 and changes(slack_listing_failures_total[3h]) < 2)
              unless ignoring (code) instance_code:slack_token_rejected:changes15m
          ) * ignoring (org_id) group_left (org_id) instance:slack_org:info)
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: The exporter cannot list Slack's sessions.
          description: Listings keep failing on {{ $value }} exporter(s). The log and slack_api_errors_total give the cause.
          runbook_url: docs/alerts.md#slackexporterlistingsfailing

      # Data is normally at most one ttl and one listing old. This allows two of
      # each and a quarter of an hour, and two hours for the first listing.
      - alert: SlackExporterDataStale
        expr: |
          count without (instance, pod, replica) ((
            time() - (slack_listing_last_success_timestamp_seconds > 0) > 2 * (slack_listing_ttl_seconds + slack_listing_duration_seconds) + 900
              or (max_over_time(slack_listing_last_success_timestamp_seconds[2h]) == 0 and slack_up offset 2h)
          ) * ignoring (org_id) group_left (org_id) instance:slack_org:info)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: The data on Slack's sessions is stale, so a new unusual session would go unseen.
          description: A complete listing is long overdue on {{ $value }} exporter(s).
          runbook_url: docs/alerts.md#slackexporterdatastale

      - alert: SlackExporterRateLimited
        expr: |
          count without (instance, pod, replica, code) (
            (increase(slack_api_errors_total{code="ratelimited"}[20m]) > 0) * ignoring (code, method, org_id) group_left (org_id) instance:slack_org:info)
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: Slack has been rate-limiting the session exporter for an hour.
          description: Requests to {{ $labels.method }} keep being refused, so something else uses the same app's limit.
          runbook_url: docs/alerts.md#slackexporterratelimited

      - alert: SlackExporterDirectoryFailing
        expr: |
          count without (instance, pod, replica) ((
            slack_directory_up == 0 and slack_up == 1
              unless (slack_directory_listing_in_progress == 1 and changes(slack_directory_listing_failures_total[6h]) < 2)
          ) * ignoring (org_id) group_left (org_id) instance:slack_org:info)
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: The exporter cannot list Slack's members.
          description: Roles and workspaces are old or missing on {{ $value }} exporter(s), so the alerts on owners and admins may stay silent.
          runbook_url: docs/alerts.md#slackexporterdirectoryfailing

      - alert: SlackExporterPolicyReloadFailed
        expr: count without (instance, pod, replica) ((slack_policy_last_reload_successful == 0) * ignoring (org_id) group_left (org_id) instance:slack_org:info)
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The Slack session exporter refused its policy file.
          description: The old policy still holds on {{ $value }} exporter(s), and a restart would fail.
          runbook_url: docs/alerts.md#slackexporterpolicyreloadfailed

      - alert: SlackExporterStateNotSaved
        expr: count without (instance, pod, replica) ((slack_state_last_write_successful == 0) * ignoring (org_id) group_left (org_id) instance:slack_org:info)
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: The Slack session exporter cannot write its state file.
          description: A restart of {{ $value }} exporter(s) would begin with old data or none.
          runbook_url: docs/alerts.md#slackexporterstatenotsaved
