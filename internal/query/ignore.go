package query

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/internal/policy"
)

// This file writes the ignore lines that the pages offer. Each covers
// the harmless cause and no more. Any text from Slack in them is quoted.

func ignoreLine(keys string) string { return "  - {" + keys + `, note: "why it is harmless"}` }

// IgnoreLines returns the policy lines that ignore the incident's sightings.
func (i *Incident) IgnoreLines() []string {
	lines, _ := i.linesAndPlaces()
	return lines
}

// IgnoreLinesWithPlaces returns the same lines. If they cover several places, a comment on each line says which it is for.
func (i *Incident) IgnoreLinesWithPlaces() []string {
	lines, places := i.linesAndPlaces()
	if !slices.ContainsFunc(i.Elsewhere(), i.needsLine) {
		return lines
	}
	for n, line := range lines {
		lines[n] = line + " # for " + strings.Join(places[line], " and ")
	}
	return lines
}

// needsLine is false for a journey that was cleared without a rule. Its line would cover a whole AS.
func (i *Incident) needsLine(s Sighting) bool {
	return s.stands || !s.Ignored && i.State != history.Open.String()
}

// linesAndPlaces returns the lines, and the places that each covers.
func (i *Incident) linesAndPlaces() (lines []string, places map[string][]string) {
	places = map[string][]string{}
	for _, s := range i.Sightings {
		if !i.needsLine(s) {
			continue
		}
		keys, isForAnyPlace := i.keysFor(s)
		line, place := ignoreLine(keys), strconv.QuoteToASCII(orUnknown(s.Device.Where()))
		if isForAnyPlace {
			place = "any place"
		}
		if places[line] == nil {
			lines = append(lines, line)
		}
		if !slices.Contains(places[line], place) {
			places[line] = append(places[line], place)
		}
	}
	return lines, places
}

// A line for a forbidden country ends after this long.
const tripLength = 14 * 24 * time.Hour

func (i *Incident) keysFor(s Sighting) (keys string, isForAnyPlace bool) {
	d := s.Device
	reason, _ := detect.ParseReason(i.Reason)
	cause := reason.Spec().HarmlessCause
	if reason.Spec().Subject == detect.AboutPlace && s.Detail == d.Country {
		cause = detect.OwnTrip
	}
	if !policy.CanNameUser(i.UserID) {
		cause = detect.ThisSession
	}
	whose := fmt.Sprintf("user: %s, reason: %s", i.UserID, i.Reason)
	switch family := d.profile().Family; {
	case cause == detect.OwnMachine && detect.IsKnownFamily(family):
		return whose + ", os: " + family, true
	case cause == detect.OwnMachine && policy.CanNameFamily(family):
		return whose + ", os: " + strconv.QuoteToASCII(family), true
	case cause == detect.OwnTool:
		return fmt.Sprintf("%s, client: %s, network: %s", whose, d.profile().Kind, d.network()), false
	case cause == detect.OwnTrip:
		return fmt.Sprintf("%s, detail: %s, until: %q", whose, s.Detail, i.now.Add(tripLength).UTC().Format(time.DateOnly)), false
	case cause == detect.OwnVPN:
		return whose + ", network: " + d.systemOrNetwork(), false
	}
	return fmt.Sprintf("finding: %s, client: %s, network: %s", i.ID, d.profile().Kind, d.network()), false
}

// IgnoreLines returns the policy lines that ignore a session's hygiene findings. Each covers that user on that release.
func (r *Row) IgnoreLines() (lines []string) {
	for _, f := range r.Findings {
		switch {
		case f.ID != "", !policy.CanNameUser(r.UserID):
		case f.Release != "":
			lines = append(lines, ignoreLine(fmt.Sprintf("user: %s, release: %s", r.UserID, f.Release)))
		default:
			// An OS of no known family has no releases, so the line names its version.
			lines = append(lines, ignoreLine(fmt.Sprintf("user: %s, reason: %s, detail: %s", r.UserID, f.Reason, strconv.QuoteToASCII(f.Detail))))
		}
	}
	return lines
}

func (d Device) profile() *detect.Profile {
	return detect.Describe(detect.Device{Hardware: d.Hardware, OS: d.OS, OSVersion: d.OSVersion, ClientVersion: d.ClientVersion})
}

func (d Device) systemOrNetwork() string {
	if d.ASN != 0 {
		return detect.ASName(d.ASN)
	}
	return d.network()
}

// network returns the network around the device's IP, written as in a policy.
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
