// Package e2e tests the exporter with the real programs around it: Prometheus,
// promtool, Alertmanager, VictoriaMetrics and Chromium. Each must be on PATH, and
// all servers listen on loopback.
package e2e
