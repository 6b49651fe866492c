package collector

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/inventory"
)

var evidenceInfo = gauge("slack_evidence_info",
	"Where an alert's evidence is: the url of the pages, or else the flag that makes the findings and sessions commands read this exporter.",
	"org_id", "url", "flag")

func (c *Collector) evidence(v *inventory.View) prometheus.Metric {
	flag := ""
	if known := c.commandFlag.Load(); known != nil && c.pagesURL == "" {
		flag = *known
	}
	return evidenceInfo.metric(1, v.OrgID(), c.pagesURL, flag)
}

// ServedAt says where commands on this machine reach the exporter's API. Alerts
// that have no link then give a command with that, in place of the state file.
func (s *Sessions) ServedAt(url string) { s.metrics.commandFlag.Store(new("--from=" + shellWord(url))) }

func storageFlag(dir string) (string, error) {
	dir, err := filepath.Abs(dir)
	return "--storage.path=" + shellWord(dir), err
}

var needsNoQuotes = regexp.MustCompile(`^[\w./:-]+$`)

func shellWord(text string) string {
	if needsNoQuotes.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(strings.ToValidUTF8(text, "?"), "'", `'\''`) + "'"
}
