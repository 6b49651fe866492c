#!/bin/sh
# The service is not started here, since it has no token yet.
set -e
[ "$1" = configure ] || exit 0

user=slack-session-exporter
getent passwd $user >/dev/null || useradd --system --user-group --home-dir /nonexistent --shell /usr/sbin/nologin $user
# An empty file with the right mode is there to be filled.
token=/etc/slack_session_exporter/token
[ -e $token ] || install -m 0640 -g $user /dev/null $token
if [ -d /run/systemd/system ]; then
	systemctl daemon-reload
	systemctl try-restart slack_session_exporter.service
fi
