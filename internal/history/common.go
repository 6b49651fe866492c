package history

import (
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/prevalence"
	"slack_session_exporter/internal/snapshot"
)

// This file remembers what the fleet is usually like: its sizes, its picture and its common traits.

// maxWaitingTraits bounds those that are not yet established, since a few clients can make up any number.
const maxWaitingTraits = 1000

// takeCensus notes what is common in the snapshot, and gives the next history its judge.
func (st *step) takeCensus() {
	before, next, thresholds := st.before, st.next, st.Rules.Thresholds
	st.listing = prevalence.Listing{At: next.at, Previous: before.at}
	// The first census is trusted: nothing in it has to wait, and no address is a stranger's.
	isFirst := st.isFirstCensus()
	var strangers snapshot.Set
	if !isFirst {
		st.listing.Wait = st.NewFor
		strangers = before.strangersIn(st.Snapshot)
	}
	census := st.Snapshot.Census(before.Snapshot, strangers)

	size := before.UsualSize.After(census.Users(), next.at)
	withComputer := before.UsualWithComputer.After(census.UsersWithComputer(), next.at)
	withPhone := before.UsualWithPhone.After(census.UsersWithPhone(), next.at)
	turnout := detect.Turnout{WithPhone: withPhone.MostAreIn(census.UsersWithPhone()), WithComputer: withComputer.MostAreIn(census.UsersWithComputer())}
	// Computers tell a working day from a night or a weekend. A firm with hardly any goes by all of its users.
	turnout.IsFull = turnout.WithComputer
	if withComputer.Users < thresholds.MinFleetUsers {
		turnout.IsFull = size.MostAreIn(census.Users())
	}
	st.listing.IsFull = turnout.IsFull

	judge := census.JudgeAmong(detect.Usual{Users: size.Users, Picture: before.Picture, Turnout: turnout, IsBaseline: isFirst}, st.Rules)
	next.Picture = judge.Picture()
	if judge.IsLarge() {
		next.UsualSize = size
		next.UsualWithComputer = withComputer
		next.UsualWithPhone = withPhone
	}

	next.Traits = before.Traits.Remembered(st.listing)
	for trait, c := range judge.Common {
		st.noteCommon(trait, c.Spread)
	}
	next.Judge = judge.WithEstablished(next.Traits.Established)
	st.judge = next.Judge
}

// isFirstCensus reports whether this is the baseline, or the first listing with enough users to judge by.
func (st *step) isFirstCensus() bool { return st.before.UsualSize.Last.IsZero() }

// noteCommon records a trait that is not rare in the snapshot.
func (st *step) noteCommon(trait detect.Trait, spread detect.Spread) {
	if spread >= detect.Common || st.next.Traits.IsEstablished(trait) {
		st.next.Traits[trait] = st.before.Traits[trait].In(st.listing)
	}
}
