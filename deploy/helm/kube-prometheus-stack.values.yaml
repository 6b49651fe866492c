# Values for kube-prometheus-stack, and not for this project's chart.
alertmanager:
  config:
    # One stolen session is one notification. Other alerts have no such label, and are grouped as before.
    route:
      group_by: [namespace, session]
    # Helm replaces a list whole, so these are the stack's four. The first two leave out
    # this exporter's alerts, in which one user's theft would silence another's warning.
    inhibit_rules:
      - source_matchers: [severity = critical, alertname !~ "Slack(Session|Findings).*"]
        target_matchers: [severity =~ warning|info]
        equal: [namespace, alertname]
      - source_matchers: [severity = warning, alertname !~ "Slack(Session|Findings).*"]
        target_matchers: [severity = info]
        equal: [namespace, alertname]
      - source_matchers: [alertname = InfoInhibitor]
        target_matchers: [severity = info]
        equal: [namespace]
      - target_matchers: [alertname = InfoInhibitor]
