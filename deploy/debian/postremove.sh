#!/bin/sh
set -e
# The token, and the state and the events, which hold personal data, go only with a purge.
if [ "$1" = purge ]; then
	rm -rf /etc/slack_session_exporter/token /var/lib/slack_session_exporter /var/log/slack_session_exporter
	# This is what systemctl enable made.
	rm -f /etc/systemd/system/multi-user.target.wants/slack_session_exporter.service
fi
if [ -d /run/systemd/system ]; then
	systemctl --system daemon-reload >/dev/null || true
fi
