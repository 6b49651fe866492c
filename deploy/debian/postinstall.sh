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

# The events have a group of their own, since the service's group can read the token.
readers=slack-session-events
getent group $readers >/dev/null || groupadd --system $readers
logs=/var/log/slack_session_exporter
if [ ! -e $logs ]; then
	# With the set-group-ID bit, each new file gets the directory's group.
	install -d -m 2750 -o $user -g $readers $logs
elif [ "$(stat -L -c %G $logs)" = $user ]; then
	# Up to 0.4.0, shippers joined the service's group. A change of group would cut them off.
	if [ -z "$(ls -A $logs)" ] && [ -z "$(getent group $user | cut -d: -f4)" ]; then
		install -d -m 2750 -o $user -g $readers $logs
	else
		echo "Whoever can read $logs can also read the Slack token." >&2
		echo "/usr/share/doc/slack-session-exporter/docs/upgrading.md says how to move them to the group $readers." >&2
	fi
fi

if [ -d /run/systemd/system ]; then
	systemctl --system daemon-reload >/dev/null || true
	deb-systemd-invoke try-restart slack_session_exporter.service ||
		echo "slack_session_exporter did not start again; slack_session_exporter-check says why" >&2
fi
