package query

import (
	"fmt"
	"slices"
	"strconv"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/labelvalue"
)

// IgnoreLines returns the lines of a policy that excuse the incident's sightings,
// and nothing else that the session may show. They hold no text from Slack.
func (i *Incident) IgnoreLines() (lines []string) {
	for _, s := range i.Sightings {
		line := fmt.Sprintf(`  - {finding: %s, client: %s, network: %s, note: "why it is harmless"}`, i.ID, s.Device.kind(), s.Device.network())
		if !s.Ignored && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return lines
}

// A wave whose details are made up can have any number of them.
const maxWaveLines = 20

// WaveIgnoreLines returns a line of a policy for each reason and detail among the open incidents
// that pass the filter, or none if that names no detail. The lines hold text from Slack, quoted.
func (f Filter) WaveIgnoreLines(v *inventory.View) (lines []string, err error) {
	m, err := f.matcher(v)
	if err != nil || m.details == nil {
		return nil, err
	}
	for _, found := range m.incidents(f) {
		for _, s := range found.Incident().Sightings {
			if found.State != history.Open || s.Verdict != detect.Stands || !m.detail(found, s.Detail) {
				continue
			}
			line := fmt.Sprintf(`  - {reason: %s, detail: %s, note: "why it is harmless"}`, found.Reason, strconv.QuoteToASCII(s.Detail))
			if len(lines) < maxWaveLines && !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
	}
	return lines, nil
}

func (d Device) kind() detect.Kind {
	return detect.Describe(detect.Device{Hardware: d.Hardware, OS: d.OS, OSVersion: d.OSVersion, ClientVersion: d.ClientVersion}).Kind
}

// network writes the one around the device's IP as a policy takes it.
func (d Device) network() string {
	switch network := detect.NetworkOf(d.IP); {
	case !network.IsValid():
		return labelvalue.Unknown
	case network.Addr().Is6():
		return strconv.Quote(network.String())
	default:
		return network.String()
	}
}
