apiVersion: v2
name: slack-session-exporter
description: Prometheus exporter for the login sessions of a Slack Enterprise organisation
type: application
version: 0.8.0
appVersion: 0.8.0
