package history

import (
	"time"

	"slack_session_exporter/internal/detect"
)

// This file remembers what is common in the fleet. Many victims at once must not make
// a theft look harmless, so a trait is established only when it has been common for NewFor.

// A trait that was established is so again at once, if it comes back within
// this time. Where sessions are made to expire, an OS can vanish over a holiday.
const commonMemory = 30 * 24 * time.Hour

// Common says from when to when a trait has been common.
type Common struct {
	// Since is zero once it is established.
	Since, Last time.Time
	// FleetUsers is the size of the fleet when it last was.
	FleetUsers int
}

// largeFleet is no device's trait. It is remembered among them for as long as the
// fleet is large enough to judge by.
var largeFleet detect.Trait

// Common returns the traits that are common, or lately were. The map must not be changed.
func (h *History) Common() map[detect.Trait]Common { return h.common }

func (h *History) isEstablished(trait detect.Trait) bool {
	c, known := h.common[trait]
	return known && c.Since.IsZero()
}

// takeCensus notes what is common in the snapshot, and gives the next history its judge.
func (st *step) takeCensus() {
	st.next.common = map[detect.Trait]Common{}
	for trait, c := range st.before.common {
		if st.before.isEstablished(trait) && st.Now.Sub(c.Last) < commonMemory {
			st.next.common[trait] = c
		}
	}
	st.judge = st.Snapshot.Census(st.before.Snapshot).Judge(st.Rules)
	if st.judge.IsLarge() {
		st.noteCommon(largeFleet, true)
	}
	for trait, atOnce := range st.judge.Common {
		st.noteCommon(trait, atOnce)
	}
	// After a mass sign-out, the first to sign in again do not show what is rare.
	var stillCommon []detect.Trait
	for trait, c := range st.next.common {
		if st.next.isEstablished(trait) && 4*st.judge.Users() < 3*c.FleetUsers {
			stillCommon = append(stillCommon, trait)
		}
	}
	st.next.Judge = st.judge.WithOnlyEstablished(st.next.isEstablished).WithCommon(stillCommon)
	st.judge = st.next.Judge
}

// isFirstCensus is true of the baseline, and of the first listing with enough users.
func (st *step) isFirstCensus() bool {
	_, known := st.before.common[largeFleet]
	return !known
}

// noteCommon takes a trait that is common in the snapshot. With atOnce, that establishes it.
func (st *step) noteCommon(trait detect.Trait, atOnce bool) {
	c := Common{Since: st.next.at, Last: st.next.at, FleetUsers: st.judge.Users()}
	if before, known := st.before.common[trait]; known {
		c.Since = earlier(before.Since, st.Now)
	}
	// This goes by the snapshot's time, so that time alone establishes nothing.
	hasLasted := st.next.at.Sub(c.Since) >= st.NewFor
	if atOnce || st.isFirstCensus() || hasLasted {
		c.Since = time.Time{}
	}
	st.next.common[trait] = c
}
