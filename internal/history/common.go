package history

import (
	"maps"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/prevalence"
	"slack_session_exporter/internal/snapshot"
)

// This file remembers what the fleet is usually like: its size, its references and its common traits.

// takeCensus notes what is common in the snapshot, and gives the next history its judge.
func (st *step) takeCensus() {
	next := st.next
	var strangers snapshot.Set
	if !st.isFirstCensus() {
		strangers = st.before.strangersIn(st.Snapshot)
	}
	census := st.Snapshot.Census(st.before.Snapshot, strangers)
	size := st.before.UsualSize.After(census.Users(), next.at)
	st.listing = prevalence.Listing{At: next.at, Wait: st.NewFor, ManySignedOut: size.ManySignedOut(census.Users())}
	if st.isFirstCensus() {
		st.listing = st.listing.AtOnce()
	}

	next.Traits = st.before.Traits.Remembered(st.listing)
	var judge *detect.Judge
	if st.listing.ManySignedOut {
		// The few who are signed in at night do not show where the fleet stands.
		next.References = st.before.References
		judge = census.JudgeAmong(size.Users, next.References, st.Rules)
	} else {
		judge = census.JudgeAmong(size.Users, nil, st.Rules)
		next.References = maps.Collect(judge.ReferenceReleases)
		// A known spelling hides a change of OS, so it is forgotten unless each full fleet shows it again.
		maps.DeleteFunc(next.Traits, func(t detect.Trait, _ prevalence.Record) bool { return t.IsSpelling() })
	}
	if judge.IsLarge() {
		next.UsualSize = size
	}
	for trait, c := range judge.Common {
		st.noteCommon(trait, c)
	}
	next.Judge = judge.WithEstablished(next.Traits.Established)
	st.judge = next.Judge
}

// isFirstCensus reports whether this is the baseline, or the first listing with enough users to judge by.
func (st *step) isFirstCensus() bool { return st.before.UsualSize.Last.IsZero() }

// noteCommon records a trait that is not rare in the snapshot.
func (st *step) noteCommon(trait detect.Trait, c detect.Commonness) {
	if c.Spread < detect.Common && !st.next.Traits.IsEstablished(trait) {
		return
	}
	l := st.listing
	if c.AtOnce {
		l = l.AtOnce()
	}
	st.next.Traits[trait] = st.before.Traits[trait].In(l)
}
