# The receivers send nothing: the demo's alerts show in Alertmanager's own page.
# ../alertmanager/receivers.yml has some that do.
route:
  receiver: ticket
  routes:
    # This is a copy of ../alertmanager/route.yml.
    - matchers:
        - "alertname=~SlackFindingsNotShown|SlackSignInSurge|\
          SlackSession(BelowMinimum|ClientChanged|CountFell|DisallowedNetwork|DisallowedOS|\
          ImpossibleTravel|NewOSForUser|OSChanged|OSChangedAgain|OfOwnerOrAdmin|OfOwnerOrAdminOutdated|\
          OutdatedClient|PolicyViolation|RareOS|UnusualAgain|UnusualClient)|\
          SlackExporter(Absent|DataStale|DirectoryFailing|Down|EventsNotWritten|GeoIPOld|GeoIPReloadFailed|\
          ListingUnconfirmed|ListingsFailing|PolicyReloadFailed|RateLimited|StateNotSaved|TokenRejected)"
      receiver: ticket
      group_by: [alertname, job, org_id, reason, detail]
      repeat_interval: 4h
      routes:
        - {matchers: [severity=info], receiver: nobody}
        # One stolen session is one page, however many alerts it has, and two are never one.
        - matchers: [session!=""]
          group_by: [job, org_id, session]
          routes:
            - {matchers: [severity=critical], receiver: page}
        # Old clients and old systems that come together are one notification.
        - matchers: [alertname=SlackSessionBelowMinimum]
          group_by: [alertname, job, org_id]
          repeat_interval: 1d
          routes:
            # A pager takes one group for one incident, and would not page again for a further release.
            - matchers: [severity=critical]
              group_by: [alertname, job, org_id, reason, release]
              receiver: page
        # The standing count fires for as long as anybody breaks the policy, so a reminder each day is enough.
        - matchers: [alertname=SlackSessionPolicyViolation]
          repeat_interval: 1d
          routes:
            - {matchers: [severity=critical], receiver: page}
        - {matchers: [severity=critical], receiver: page}

inhibit_rules:
  # A session that has paged someone needs no ticket too.
  - source_matchers: [severity=critical, session!=""]
    target_matchers: [severity=warning, session!=""]
    equal: [job, org_id, session]
  # A rejected token is the cause, and stale data only follows from it.
  - source_matchers: [alertname=SlackExporterTokenRejected]
    target_matchers: [alertname=SlackExporterDataStale]
    equal: [job, org_id]

receivers:
  - name: page
  - name: ticket
  - name: nobody
