# The receivers send nothing: the demo's alerts show in Alertmanager's own page.
route:
  receiver: ticket
  group_by: [alertname, job, org_id]
  routes:
    - {matchers: [severity=critical], receiver: page}
    - {matchers: [severity=info], receiver: nobody}

inhibit_rules:
  # A rejected token is the cause, and stale data only follows from it.
  - source_matchers: [alertname=SlackExporterTokenRejected]
    target_matchers: [alertname=SlackExporterDataStale]
    equal: [job, org_id]

receivers:
  - name: page
  - name: ticket
  - name: nobody
