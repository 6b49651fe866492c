#!/bin/sh
set -e
# The token and the state, which holds personal data, go only with a purge.
if [ "$1" = purge ]; then
	rm -rf /etc/slack_session_exporter/token /var/lib/slack_session_exporter
fi
if [ -d /run/systemd/system ]; then
	systemctl daemon-reload
fi
