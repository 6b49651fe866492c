# Values for kube-prometheus-stack, and not for this project's chart. They are enough for a stack with one chat receiver.
# A pager would take all alerts with no session or release for one incident, so with one, add ../alertmanager/route.yml.
alertmanager:
  config:
    # One stolen session is one notification, and so is one release below a minimum. Alerts with neither label are grouped as before.
    route:
      group_by: [namespace, session, release]
    # Helm replaces the whole list, so add any rules of your own here. The first four are the stack's defaults.
    # Two of them now leave out this exporter's alerts, where one user's theft would silence another user's warning.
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
      # This exporter's info alerts should notify nobody, but InfoInhibitor stops when the namespace has a warning.
      # So Watchdog inhibits them, which always fires. Keep it the only source: on Alertmanager 0.34.0, a rule with
      # several sources stops working when one of them resolves. A route would do too, but would replace your routes.
      - source_matchers: [alertname = Watchdog]
        target_matchers: [severity = info, alertname =~ "Slack(Session|Findings|Exporter).*"]
      # A session that has paged someone needs no ticket too.
      - source_matchers: [severity = critical, session != ""]
        target_matchers: [severity = warning, session != ""]
        equal: [namespace, session]
