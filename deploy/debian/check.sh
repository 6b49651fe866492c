#!/bin/sh
# Runs the check command as the service would run: with the user, sandbox,
# environment and flags of its unit, drop-ins included. Arguments go to check.
set -euf

if [ "$(id -u)" != 0 ]; then
	echo "$0: run this as root" >&2
	exit 1
fi
unit=$(systemctl cat slack_session_exporter.service)
settings=$(printf '%s\n' "$unit" | awk '
	/^[ \t]*[#;]/ { next }
	{ sub(/^[ \t]+/, ""); line = line $0 }
	sub(/\\$/, " ", line) { next }
	line ~ /^\[/ { inService = line ~ /^\[Service\]/ }
	inService && line ~ /^[A-Za-z]+=/ { print line }
	{ line = "" }')
command="$(printf '%s\n' "$settings" | sed -n 's/^ExecStart=//p' | tail -n 1) check $*"

set --
IFS='
'
for setting in $settings; do
	case $setting in
	Type=* | Exec* | Restart* | Standard*) ;;
	*) set -- "$@" "--property=$setting" ;;
	esac
done
# xargs splits the command at its quotes, and leaves its variables to systemd.
printf '%s\n' "$command" | xargs systemd-run --quiet --wait --pipe --collect "$@" -- || exit 1
