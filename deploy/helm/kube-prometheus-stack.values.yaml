# Values for kube-prometheus-stack, and not for this project's chart.
alertmanager:
  config:
    # One stolen session is one notification. Other alerts have no such label, and are grouped as before.
    route:
      group_by: [namespace, session]
    # Helm replaces a list whole, so the first four are the stack's. Two of them leave out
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
      # This exporter's info is for nobody, but any warning in the namespace ends InfoInhibitor. So every
      # other alert inhibits it, and Watchdog always fires. A route would do too, but would replace yours.
      - source_matchers: [severity != info]
        target_matchers: [severity = info, alertname =~ "Slack(Session|Findings|Exporter).*"]
      # A session that has paged someone needs no ticket too.
      - source_matchers: [severity = critical, session != ""]
        target_matchers: [severity = warning, session != ""]
        equal: [namespace, session]
