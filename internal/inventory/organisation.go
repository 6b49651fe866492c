package inventory

import (
	"slices"
	"time"

	"github.com/go-kit/log/level"

	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/internal/state"
)

// This file decides whether a state file belongs to the organisation that is being listed.
// The same token means the same organisation. With another token, as after a rotation, the
// file is used once a page names one of its teams. Team IDs are unique in all of Slack.

func (inv *Inventory) restore() {
	stored := inv.store.Load()
	switch {
	case stored == nil:
	case stored.History.Snapshot.TokenFingerprint == inv.cfg.Sessions.TokenFingerprint():
		inv.useStored(stored)
	default:
		level.Info(inv.cfg.Logger).Log("msg", "The state file was saved under another token; it is served once Slack shows that the organisation is the same")
		inv.unverified = stored
	}
}

// verifyOrganisation uses the state file that is held back, if it has one of the teams.
func (inv *Inventory) verifyOrganisation(teams []string) {
	if inv.unverified != nil && slices.ContainsFunc(teams, among(inv.unverified.Organisation.Teams)) {
		inv.useStored(inv.unverified)
	}
}

func (inv *Inventory) useStored(stored *state.Content) {
	inv.unverified = nil
	inv.publish(func(data *Data) update {
		data.Generation += stored.Generation
		data.lastWritten = stored.LastWritten
		if inv.events != nil {
			inv.events.Resume(stored.LastWritten)
		}
		data.History = stored.History
		data.Organisation = stored.Organisation
		data.sizes = stored.Sizes
		data.doubts = stored.Doubts
		inv.scrapes.restore(stored, data.Generation)
		// 0.1.0 could save a directory with no members, which is not valid.
		if inv.cfg.Directory != nil && data.Directory == nil && stored.Directory != nil && stored.Directory.Len() > 0 {
			data.Directory = stored.Directory
		}
		return update{}
	})
	s := stored.History.Snapshot
	level.Info(inv.cfg.Logger).Log("msg", "State restored", "sessions", s.Len(), "age", time.Since(s.At).Round(time.Second))
}

// knownOf returns what is known of the organisation that s belongs to, or nil.
func (inv *Inventory) knownOf(s *snapshot.Snapshot) *state.Content {
	known := inv.unverified
	if known == nil {
		known = inv.data.Load().content()
	}
	if known == nil {
		return nil
	}
	isKnownTeam := among(known.Organisation.Teams)
	sharesATeam := slices.ContainsFunc(s.Totals.Teams, func(t snapshot.TeamTotals) bool { return isKnownTeam(t.Team) })
	sameToken := known.Organisation.TokenFingerprint == s.TokenFingerprint
	// A listing that names no team could belong to any organisation.
	namesNoTeam := len(state.OrganisationOf(s).Teams) == 0
	if sharesATeam || sameToken || namesNoTeam {
		return known
	}
	return nil
}

// accept publishes a listing. confirmed is the doubtful listing that it confirms, or nil. Data
// of another organisation is dropped first, since every finding would look new beside it.
func (inv *Inventory) accept(s *snapshot.Snapshot, confirmed *state.Doubt) {
	hasEarlierData := inv.unverified != nil || inv.data.Load().History != nil
	foreign := hasEarlierData && inv.knownOf(s) == nil
	if inv.unverified != nil && !foreign {
		inv.useStored(inv.unverified)
	}
	inv.unverified = nil
	inv.doubtedFirst = nil
	inv.publish(func(data *Data) update {
		if foreign {
			level.Warn(inv.cfg.Logger).Log("msg", "This listing shares no team with the one before, so it is treated as another organisation and starts a new baseline")
			if inv.store != nil {
				inv.store.SetAsideAsForeign()
			}
			if data.History != nil {
				*data = Data{Generation: data.Generation}
			}
		}
		if o := state.OrganisationOf(s); len(o.Teams) > 0 || data.History == nil {
			data.Organisation = o
		}
		u := update{complete: s, save: true}
		if confirmed != nil {
			data.sizes = nil
			u.lackedBefore = confirmed.Lacks
		}
		data.sizes = sizesWith(data.sizes, s)
		data.doubts = nil
		return u
	})
	unusual := inv.data.Load().History.Count(time.Now(), inv.cfg.NewFor).Sessions
	level.Info(inv.cfg.Logger).Log("msg", "Listing complete", "sessions", s.Len(), "unusual", unusual,
		"pages", s.Pages, "duration", s.Duration.Round(time.Millisecond))
}

func among(teams []string) func(string) bool {
	set := make(map[string]bool, len(teams))
	for _, team := range teams {
		set[team] = true
	}
	return func(team string) bool { return set[team] }
}
