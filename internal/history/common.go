package history

import (
	"slack_session_exporter/internal/common"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file remembers which traits are common in the fleet.

// takeCensus notes what is common in the snapshot, and gives the next history its judge.
func (st *step) takeCensus() {
	next := st.next
	var strangers snapshot.Set
	if !st.isFirstCensus() {
		strangers = st.before.strangersIn(st.Snapshot)
	}
	st.judge = st.Snapshot.Census(st.before.Snapshot, strangers).Judge(st.Rules)
	next.Traits = st.before.Traits.Remembered(st.Now)
	if st.judge.IsLarge() {
		next.LargeFleet = st.before.LargeFleet.In(st.listing().AtOnce())
	} else if st.before.LargeFleet.IsRemembered(st.Now) {
		next.LargeFleet = st.before.LargeFleet
	}
	for trait, c := range st.judge.Common {
		st.noteCommon(trait, c)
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

// noteCommon takes a trait that is not rare in the snapshot.
func (st *step) noteCommon(trait detect.Trait, c detect.Commonness) {
	if c.Spread < detect.Common && !st.next.Traits.IsEstablished(trait) {
		return
	}
	l := st.listing()
	if c.AtOnce {
		l = l.AtOnce()
	}
	st.next.Traits[trait] = st.before.Traits[trait].In(l)
}
