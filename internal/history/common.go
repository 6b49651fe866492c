package history

import (
	"slack_session_exporter/internal/common"
	"slack_session_exporter/internal/detect"
)

// This file remembers which traits are common in the fleet.

// takeCensus notes what is common in the snapshot, and gives the next history its judge.
func (st *step) takeCensus() {
	next := st.next
	st.judge = st.Snapshot.Census(st.before.Snapshot).Judge(st.Rules)
	next.Traits = st.before.Traits.Remembered(st.Now)
	if st.judge.IsLarge() {
		next.LargeFleet = st.before.LargeFleet.In(st.listing().AtOnce())
	} else if st.before.LargeFleet.IsRemembered(st.Now) {
		next.LargeFleet = st.before.LargeFleet
	}
	for trait, atOnce := range st.judge.Common {
		st.noteCommon(trait, atOnce)
	}
	// After a mass sign-out, the first to sign in again do not show what is rare.
	var stillCommon []detect.Trait
	for trait, r := range next.Traits {
		if r.Established && 4*st.judge.Users() < 3*r.FleetUsers {
			stillCommon = append(stillCommon, trait)
		}
	}
	next.Judge = st.judge.WithOnlyEstablished(next.Traits.IsEstablished).WithCommon(stillCommon)
	st.judge = next.Judge
}

// isFirstCensus is true of the baseline, and of the first listing with enough users.
func (st *step) isFirstCensus() bool { return !st.before.LargeFleet.Established }

func (st *step) listing() common.Listing {
	l := common.Listing{At: st.next.at, FleetUsers: st.judge.Users(), Wait: st.NewFor}
	if st.isFirstCensus() {
		return l.AtOnce()
	}
	return l
}

// noteCommon takes a trait that is common in the snapshot. With atOnce, that establishes it.
func (st *step) noteCommon(trait detect.Trait, atOnce bool) {
	l := st.listing()
	if atOnce {
		l = l.AtOnce()
	}
	st.next.Traits[trait] = st.before.Traits[trait].In(l)
}
