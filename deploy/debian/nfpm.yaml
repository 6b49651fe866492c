# scripts/dist sets the variables.
name: slack-session-exporter
version: ${VERSION}
arch: ${ARCH}
section: net
maintainer: The slack_session_exporter project
description: Prometheus exporter for the login sessions of a Slack Enterprise organisation
depends: [ca-certificates, init-system-helpers, passwd]
contents:
  - {src: "${STAGE}/slack_session_exporter", dst: /usr/bin/slack_session_exporter, expand: true}
  - {src: deploy/debian/check.sh, dst: /usr/sbin/slack_session_exporter-check}
  - {src: deploy/debian/slack_session_exporter.service, dst: /usr/lib/systemd/system/slack_session_exporter.service}
  - {src: deploy/debian/default, dst: /etc/default/slack_session_exporter, type: config}
  - {src: deploy/debian/logrotate, dst: /etc/logrotate.d/slack_session_exporter, type: config, file_info: {mode: 0644}}
  - {dst: /etc/slack_session_exporter, type: dir, file_info: {mode: 0750}}
  - {src: alerts/*.rules.yml, dst: /usr/share/slack-session-exporter/alerts/}
  - {src: deploy/alertmanager/*.yml, dst: /usr/share/slack-session-exporter/alertmanager/}
  - {src: dashboards/*.json, dst: /usr/share/slack-session-exporter/dashboards/}
  - {src: docs, dst: /usr/share/doc/slack-session-exporter/docs, type: tree}
  - {src: README.md, dst: /usr/share/doc/slack-session-exporter/}
  - {src: policy.example.yml, dst: /usr/share/doc/slack-session-exporter/}
scripts:
  postinstall: deploy/debian/postinstall.sh
  preremove: deploy/debian/preremove.sh
  postremove: deploy/debian/postremove.sh
