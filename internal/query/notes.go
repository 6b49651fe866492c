package query

import (
	"fmt"
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/policy"
)

// This file says why a list may not be what its reader expects.

// A filter can have any number of values. This many of them get a note each, and one more note names at most maxListedValues of the rest.
const maxNotesOfAFilter, maxListedValues = 3, 100

// notes returns those on the filter's own values.
func (m *matcher) notes(f Filter) []string {
	notes := notesOnOS(f.Get(OS))
	for _, p := range FindingParams {
		notes = append(notes, m.notesOnUnmatched(p, m.unmatched[p.Name])...)
	}
	return append(notes, m.notesOnReleases(f.Get(Release))...)
}

// notesOnUnmatched name the values of a filter that name nothing, and so add no rows.
func (m *matcher) notesOnUnmatched(p Param, values []string) (notes []string) {
	nothingHas := "No session has the "
	if p.Name == ID || p.Name == Detail {
		nothingHas = "No incident has the "
	}
	first := values[:min(len(values), maxNotesOfAFilter)]
	for _, value := range first {
		notes = append(notes, strings.TrimSpace(fmt.Sprintf("%s%s %q. %s", nothingHas, p.Name, value, m.adviceOn(p.Name, value))))
	}
	if rest := values[len(first):]; len(rest) > 0 {
		notes = append(notes, fmt.Sprintf("%d more value(s) of %s name nothing, among them %q.", len(rest), p.Name, rest[:min(len(rest), maxListedValues)]))
	}
	return notes
}

// adviceOn says why a value of a filter may name nothing, or is empty.
func (m *matcher) adviceOn(filter, value string) string {
	takesNames := filter == User || filter == Workspace || filter == Network
	mayBeAName := takesNames && !strings.ContainsAny(value, "0123456789@")
	switch release, err := detect.ParseRelease(value); {
	case filter == Team:
		return "Slack often gives the organisation's ID there; to find a workspace's members, filter by workspace."
	case filter == ClientVersion && err == nil:
		return fmt.Sprintf("It is no client version. For that release, filter by release=%s.", release)
	case filter == User && mayBeAName && m.view.Directory == nil:
		return "Without the member directory of --collector.workspaces, a user is found only by their ID."
	case mayBeAName, policy.LooksLikePattern(value):
		return "The filter takes a whole value, as the pages print it. It takes no part of one, and no wildcard."
	}
	return ""
}

// notesOnReleases name those of several releases that no session is on. For a single one, the empty list says as much.
func (m *matcher) notesOnReleases(values []string) []string {
	if len(values) < 2 {
		return nil
	}
	inUse := map[detect.Release]bool{}
	for s := range m.view.History.Snapshot.Sessions() {
		endpoints := s.Endpoints()
		inUse[m.view.Judge.ReleaseOf(detect.OutdatedOS, &endpoints)] = true
		inUse[m.view.Judge.ReleaseOf(detect.OutdatedClient, &endpoints)] = true
	}
	return m.notesOnUnmatched(Param{Name: Release}, slices.DeleteFunc(values, func(value string) bool {
		release, _ := detect.ParseRelease(value)
		return inUse[release]
	}))
}

// A Wider is a list that has rows which the reader of a result may have been looking for.
type Wider struct {
	// Text says how many there are.
	Text   string
	Filter Filter
	// HowTo says in words how to get that list, for where there can be no link.
	HowTo string
}

// closedOnes returns the list of the closed incidents that a filter for open ones leaves out, if there are any.
func (m *matcher) closedOnes(f Filter) *Wider {
	if !slices.Equal(f.values[State], []string{history.Open.String()}) {
		return nil
	}
	closed, n := f.With(State, history.Ended.String(), history.Cleared.String()), 0
	for range m.incidents(closed) {
		n++
	}
	if n == 0 {
		return nil
	}
	return &Wider{fmt.Sprintf("No incident matches among the open ones, but %d closed one(s) do.", n), closed, "To see them, filter by state=ended,cleared."}
}

// olderOnes returns the list that also has the sessions whose findings are not new, if it has more than these rows.
// An alert's link is for new findings, and may be opened days later.
func (m *matcher) olderOnes(f Filter, rows int) *Wider {
	if !m.onlyNew {
		return nil
	}
	anyAge, older := *m, -rows
	anyAge.onlyNew = false
	for s := range m.view.History.Sessions() {
		if anyAge.anyFinding(s) && anyAge.session(s) {
			older++
		}
	}
	if older == 0 {
		return nil
	}
	text := fmt.Sprintf("%d more session(s) still match, but are not new.", older)
	if rows == 0 {
		text = fmt.Sprintf("No session is new, but %d still match.", older)
	}
	wider := f.Without(New)
	if !wider.needsFinding() {
		wider = wider.With(Unusual, "true")
	}
	return &Wider{text, wider, "To see them, filter by unusual in place of new."}
}

// notesOnOS name the values that sound narrower than the family that they stand for.
func notesOnOS(values []string) (notes []string) {
	for _, os := range values {
		release, soundsNarrower := detect.SoundsNarrower(os)
		if !soundsNarrower || len(notes) == maxNotesOfAFilter {
			continue
		}
		family, _ := detect.Family(os)
		note := fmt.Sprintf("The OS %q stands for all of %s.", os, family)
		if release.HasName() {
			note += fmt.Sprintf(" For that release alone, filter by release=%s.", release)
		}
		notes = append(notes, note)
	}
	return notes
}

// notesOnMissing say why an alert can count more sessions than its link shows. Nothing is known of a missing
// session's user, so there is a note only for a filter like that of a link.
func (m *matcher) notesOnMissing(f Filter) []string {
	isLikeALink := f.values.Has(Reason) && f.hasOnly(Reason, New, Policy, Release, OS, Client, ClientVersion, Role)
	if !isLikeALink {
		return nil
	}
	n := 0
	for found := range m.view.History.HygieneOfMissing {
		if m.finding(&found) && m.device(&found.Evidence) && m.roles.passes(found.Role.String()) {
			n++
		}
	}
	if n == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d more session(s) matched until the last listing, which lacks them. An alert counts them until the next listing does too.", n)}
}
