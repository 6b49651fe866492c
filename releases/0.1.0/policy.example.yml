# An example policy for --policy.file. Every key is optional, and the exporter
# finds unusual sessions with no policy at all. The versions below are only
# examples: set your own, then try the file with `slack_session_exporter check`.
# docs/findings.md describes each key.

# Any other OS is a disallowed_os finding. Give a family, or a value as Slack spells it.
allowed_os: [macos, windows, linux, chromeos, ios, android]

# An app on an older OS is an outdated_os finding. Browsers are never judged by this.
minimum_os_version:
  ios: 17.0
  android: 12
  windows: 10.0.19045

# An older client is an outdated_client finding, and a policy violation.
minimum_client_version:
  desktop: 4.40
  mobile: 25.06 # year and month
  chromium: 120
  firefox: 128
  safari: 18

# A finding that matches every key of one rule is dropped.
ignore:
  - {reason: rare_os, os: freebsd}
  - {user: U012AB3CD}

# These are the defaults.
thresholds:
  min_fleet_users: 20
  min_kind_users: 10
  rare_users: 3
  rare_percent: 0.2
  desktop_minors: 6
  mobile_months: 12
  chromium_majors: 20
  firefox_majors: 20
  safari_releases: 2
