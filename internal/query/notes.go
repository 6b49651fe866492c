package query

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/labelvalue"
)

// This file says why a list may not be what its reader expects.

// A filter can have any number of values, so only this many of them get a note.
const maxNotesOfAFilter = 3

// notes returns those on the filter's own values.
func (f Filter) notes(v *inventory.View) []string {
	return slices.Concat(notesOnOS(f.values[OS]), notesOnTeams(v, f.values[Team]))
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
	isLikeALink := f.values.Has(Reason) && len(f.Without(Reason, New, Policy, Release, OS, Client, ClientVersion, Role).values) == 0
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
