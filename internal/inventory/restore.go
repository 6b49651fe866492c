package inventory

import (
	"slices"
	"time"

	"github.com/go-kit/log/level"
)

// Whose a state file is must be decided without a call to Slack where possible.
// The same token means the same organisation. Under another token, which
// rotation makes routine, the file waits for a page that names one of its
// teams: team IDs are unique in all of Slack.

func (inv *Inventory) restore() {
	stored := inv.store.load()
	switch {
	case stored == nil:
	case stored.snapshot.tokenFingerprint == inv.cfg.Sessions.TokenFingerprint():
		inv.adopt(stored)
	default:
		level.Info(inv.cfg.Logger).Log("msg", "The state file was saved under another token; it is served once Slack shows that the organisation is the same")
		inv.unclaimed = stored
	}
}

// claim, like dropForeign, runs only within the one session listing.
func (inv *Inventory) claim(teams []string) {
	if inv.unclaimed != nil && overlap(inv.unclaimed.snapshot.namedTeams(), teams) {
		inv.adopt(inv.unclaimed)
		inv.unclaimed = nil
	}
}

func (inv *Inventory) adopt(stored *state) {
	inv.publish(func(data *Data) {
		data.Snapshot = stored.snapshot.rejudged(inv.policy)
		data.Activity = newLedger(nil).with(data.Snapshot)
		if inv.cfg.Directory != nil && data.Directory == nil {
			data.Directory = stored.directory
		}
	})
	level.Info(inv.cfg.Logger).Log("msg", "State restored", "sessions", stored.snapshot.Len(), "age", time.Since(stored.snapshot.At).Round(time.Second))
}

// dropForeign keeps another organisation's data from being the baseline of a
// listing, where every standing finding would look new.
func (inv *Inventory) dropForeign(data *Data, listing Listing, t *table) {
	if inv.unclaimed == nil && (data.Snapshot == nil || sameOrganisation(data.Snapshot, listing, t)) {
		return
	}
	level.Warn(inv.cfg.Logger).Log("msg", "This listing shares no team with the one before, so it is taken for another organisation's and starts a new baseline")
	if inv.store != nil {
		inv.store.setAside("other-org", errOtherOrganisation)
	}
	if data.Snapshot != nil {
		data.Directory = nil
	}
	inv.unclaimed, data.Snapshot, data.Activity = nil, nil, nil
}

func sameOrganisation(previous *Snapshot, listing Listing, t *table) bool {
	before, now := previous.namedTeams(), t.namedTeams()
	if overlap(before, now) {
		return true
	}
	// A file has been out of our hands, so its teams outweigh its fingerprint.
	contradicted := previous.restored && len(before) > 0 && len(now) > 0
	return previous.tokenFingerprint == listing.tokenFingerprint && !contradicted
}

// overlap sorts its first argument.
func overlap(a, b []string) bool {
	slices.Sort(a)
	return slices.ContainsFunc(b, func(team string) bool {
		_, found := slices.BinarySearch(a, team)
		return found
	})
}
