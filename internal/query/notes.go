package query

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/internal/policy"
)

// This file says why a list may not be what its reader expects.

// A filter can have any number of values, so only this many of them get a note.
const maxNotesOfAFilter = 3

// notes returns those on the filter's own values, for a list with this many rows.
func (f Filter) notes(v *inventory.View, rows int) []string {
	notes := slices.Concat(notesOnOS(f.Get(OS)), notesOnTeams(v, f.Get(Team)), notesOnVersions(f.Get(ClientVersion)))
	if rows == 0 {
		notes = append(notes, f.notesOnParts(v)...)
	}
	return notes
}

// notesOnVersions name the first value that is a release and no version.
func notesOnVersions(values []string) []string {
	for _, value := range values {
		if release, err := detect.ParseRelease(value); err == nil {
			return []string{fmt.Sprintf("%q is no client version. For that release, filter by release=%s.", value, release)}
		}
	}
	return nil
}

// notesOnParts name the filters that may have been given a pattern, or a part of a name.
func (f Filter) notesOnParts(v *inventory.View) (notes []string) {
	mayBeAName := func(value string) bool { return !strings.ContainsAny(value, "0123456789@") }
	for _, name := range []string{User, Workspace, Network, ClientVersion, Detail} {
		takesNames := name == User || name == Workspace || name == Network
		switch values := f.Get(name); {
		case name == User && v.Directory == nil && slices.ContainsFunc(values, mayBeAName):
			notes = append(notes, "Without the member directory of --collector.workspaces, a user is found only by their ID.")
		case slices.ContainsFunc(values, policy.LooksLikePattern), takesNames && slices.ContainsFunc(values, mayBeAName):
			notes = append(notes, fmt.Sprintf("The filter %s takes a whole value, as the pages print it. It takes no part of one, and no wildcard.", name))
		}
	}
	return notes
}

// notesOnClosed say how many closed incidents a filter for open ones leaves out.
func (m *matcher) notesOnClosed(f Filter) []string {
	if !slices.Equal(f.values[State], []string{history.Open.String()}) {
		return nil
	}
	n := 0
	for range m.incidents(f.With(State, history.Ended.String(), history.Cleared.String())) {
		n++
	}
	if n == 0 {
		return nil
	}
	return []string{fmt.Sprintf("No open incident matches, but %d closed one(s) do. To see them, filter by that state: --state=ended,cleared", n)}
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

// notesOnTeams name the teams that no session has.
func notesOnTeams(v *inventory.View, teams []string) (notes []string) {
	s := v.History.Snapshot
	if len(teams) == 0 || s.Len() == 0 {
		return nil
	}
	unseen := newSet(teams)
	for i := range s.Totals.Teams {
		delete(unseen, strings.ToUpper(cmp.Or(s.Totals.Teams[i].Team, labelvalue.Unknown)))
	}
	for _, team := range teams {
		if unseen.passes(team) && len(notes) < maxNotesOfAFilter {
			notes = append(notes, fmt.Sprintf("No session has the team %q. Slack often gives the organisation's ID there; to find a workspace's members, filter by workspace.", team))
		}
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
