# An example policy for --policy.file. Every key is optional, and the exporter
# finds unusual sessions with no policy at all. The versions below are only
# examples: set your own, then try the file with `slack_session_exporter check`.
# docs/policy.md describes each key.

# Any other OS is a disallowed_os finding. Any spelling stands for its whole family.
allowed_os: [macos, windows, linux, chromeos, ios, android]

# An app on an older OS is an outdated_os finding. Browsers are never judged by this.
# Keep the quotes: a tool that rewrites the file would make 4.4 of 4.40.
minimum_os_version:
  ios: ["17.7", "18.7.3", "26.2"] # one for each release that still gets fixes
  android: "12"
  windows: "10.0.19045"

# An older client is an outdated_client finding, and a policy violation.
minimum_client_version:
  desktop: "4.40"
  mobile: "25.06" # year and month
  chromium: "120"
  firefox: "128"
  safari: "18"

# A session in one of these is a disallowed_network finding. An entry is an address, a range, or a file
# of them beside this one. With --geoip.database, it can be an AS number such as AS64496, or a flag such as is_tor.
disallowed_networks: [203.0.113.128/29, "2001:db8:0:bad::/64"]

# So is a session in any other country. This needs --geoip.database.
# allowed_countries: [NL, DE]

# This replaces the severity of every finding of a reason.
severity:
  new_os_for_user: warning

# A finding that matches every key of one rule is dropped. Any rule can have until and note.
ignore:
  - {finding: k3v9q2m7xa, client: chromium, network: 192.0.2.0/24, until: "2030-01-31", note: her own test device}
  - {reason: rare_os, os: freebsd}
  - {reason: os_changed, network: 192.0.2.0/29, note: the test lab}
  - {user: U045EF6GH, release: ios 16, until: "2030-01-31"}
  - {user: U012AB3CD}

# These are the defaults.
thresholds:
  min_fleet_users: 20
  min_kind_users: 10
  rare_users: 3
  rare_percent: 0.2
  desktop_minors: 6
  mobile_months: 12
  safari_releases: 2
  # Chromium and Firefox are measured in time, unless chromium_majors or firefox_majors is set.
