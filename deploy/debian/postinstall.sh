#!/bin/sh
# The service is not started here, since it has no token yet.
set -e
[ "$1" = configure ] || exit 0

user=slack-session-exporter
getent passwd $user >/dev/null || useradd --system --user-group --home-dir /nonexistent --shell /usr/sbin/nologin $user
# The directory is closed, so that a token is safe whatever mode it is written with.
dir=/etc/slack_session_exporter
dpkg-statoverride --list $dir >/dev/null || install -d -m 0750 -g $user $dir
# An empty file with the right mode is there to be filled.
token=$dir/token
[ -e $token ] || install -m 0640 -g $user /dev/null $token
logs=/var/log/slack_session_exporter
[ -e $logs ] || install -d -m 0750 -o $user -g $user $logs
if [ -d /run/systemd/system ]; then
	systemctl --system daemon-reload >/dev/null || true
	deb-systemd-invoke try-restart slack_session_exporter.service ||
		echo "slack_session_exporter did not start again; slack_session_exporter-check says why" >&2
fi
