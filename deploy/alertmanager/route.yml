# Paste this first under the top-level "routes:" of alertmanager.yml. It takes every alert of
# slack_session_exporter and no other, and sends them to the receivers page, ticket and nobody.
# It matches on the name, which is the only label that each of them always has.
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
