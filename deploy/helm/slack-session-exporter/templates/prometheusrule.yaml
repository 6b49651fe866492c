{{- if .Values.prometheusRule.enabled -}}
{{- $file := .Files.Get "files/slack_session_exporter.rules.yml" | replace "runbook_url: docs/alerts.md" (print "runbook_url: " .Values.prometheusRule.runbookURL) | fromYaml -}}
{{- $alertLabels := include "exporter.strings" .Values.prometheusRule.alertLabels | fromYaml -}}
{{- range $name, $_ := $alertLabels -}}
  {{- /* Two alerts that came to have the same labels would make their rule fail. */ -}}
  {{- if has $name (list "severity" "alertname" "job" "org_id" "session" "finding" "reason" "detail" "scope" "release" "at_least" "code" "method") -}}
    {{- fail (printf "prometheusRule.alertLabels cannot replace %s, which the alerts are routed or told apart by" $name) -}}
  {{- end -}}
{{- end -}}

{{- $disabled := .Values.prometheusRule.disabled | default list -}}
{{- $names := list -}}
{{- $groups := list -}}
{{- range $group := required "this copy of the chart has lost its files/" $file.groups -}}
  {{- $rules := list -}}
  {{- range $group.rules -}}
    {{- $names = append $names .alert -}}
    {{- if not (has .alert $disabled) -}}
      {{- $rules = append $rules (set . "labels" (merge .labels $alertLabels)) -}}
    {{- end -}}
  {{- end -}}
  {{- if $rules -}}
    {{- $groups = append $groups (set $group "rules" $rules) -}}
  {{- end -}}
{{- end -}}
{{- range $disabled -}}
  {{- if not (has . $names) -}}
    {{- fail (printf "prometheusRule.disabled has %q, which is no alert; the alerts are %s" . (join ", " $names)) -}}
  {{- end -}}
{{- end -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "exporter.name" . }}
  {{- include "exporter.metadata" . | nindent 2 }}
    {{- include "exporter.strings" .Values.prometheusRule.labels | indent 4 }}
spec:
  groups:
    {{- toYaml $groups | nindent 4 }}
{{- end }}
