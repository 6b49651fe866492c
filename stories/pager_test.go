package stories

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
)

// An alert has the labels that the shipped rules keep. A wave has no finding.
type alert struct{ finding, reason, severity string }

// A pager does what the shipped rules do: it holds each series' last value for an
// hour, and takes the highest of an alert's. make e2e holds the rules to that.
type pager struct {
	series            map[string]sample
	firing            map[alert]bool
	started, resolved []alert
}

type sample struct {
	alert
	raised bool
	at     time.Time
}

func newPager() *pager { return &pager{series: map[string]sample{}} }

var label = regexp.MustCompile(`(\w+)="([^"]*)"`)

func labelsOf(line string) map[string]string {
	labels := map[string]string{}
	for _, match := range label.FindAllStringSubmatch(line, -1) {
		labels[match[1]] = match[2]
	}
	return labels
}

func (p *pager) hear(metrics string) {
	for line := range strings.Lines(metrics) {
		if !strings.HasPrefix(line, "slack_finding_alerting{") && !strings.HasPrefix(line, "slack_findings_not_shown{") {
			continue
		}
		series, value, _ := strings.Cut(line, "} ")
		labels := labelsOf(series)
		p.series[series] = sample{alert{labels["finding"], labels["reason"], labels["severity"]}, value != "0\n", time.Now()}
	}
	firing := map[alert]bool{}
	for _, s := range p.series {
		if s.raised && time.Since(s.at) < time.Hour {
			firing[s.alert] = true
		}
	}
	for a := range firing {
		if !p.firing[a] {
			p.started = append(p.started, a)
		}
	}
	for a := range p.firing {
		if !firing[a] {
			p.resolved = append(p.resolved, a)
		}
	}
	p.firing = firing
}

// pages returns the alerts that have started since it was last asked.
func (p *pager) pages() []string {
	started := p.started
	p.started = nil
	return describe(started)
}

func (p *pager) stillFiring() []string { return describe(slices.Collect(maps.Keys(p.firing))) }

func describe(alerts []alert) (texts []string) {
	for _, a := range alerts {
		text := a.severity + " " + a.reason
		if a.finding == "" {
			text += " wave"
		}
		texts = append(texts, text)
	}
	slices.Sort(texts)
	return texts
}
