package history

import (
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file finds what one session shows now, against its own past.

// A observation is one session, while a step is at it.
type observation struct {
	snapshot.Session
	past
	// endpoints goes from where the session was signed in to where it is now.
	endpoints detect.Session
	judge     *detect.Judge
	// at is when Slack showed it.
	at Instant
	// mayBeNews is unset for the baseline, and for a snapshot that is judged again.
	mayBeNews bool
	// inPart is set where the session is not that of the history's snapshot.
	inPart bool
}

func newVisit(s snapshot.Session, p past, judge *detect.Judge, at time.Time) observation {
	return observation{Session: s, past: p, endpoints: s.Endpoints(), judge: judge, at: InstantOf(at)}
}

// An offence is a finding with the endpoints that show it.
type offence struct {
	detect.Finding
	from, to detect.Endpoint
	// atSignIn is set where the session was signed in at the offending IP, and has left it.
	atSignIn bool
	// began is set for a journey, which is found when it is over.
	began Instant
}

func anyOf[T any](all []T, test func(*T) bool) bool {
	for i := range all {
		if test(&all[i]) {
			return true
		}
	}
	return false
}

func (v *observation) hasOtherDevice() bool {
	return v.previous == nil || !v.previous.Same(v.endpoints.To.Profile)
}

// offences returns the findings on the session, with those that the rules ignore.
func (v *observation) offences() (found []offence) {
	created, now, owner := v.endpoints.From, v.endpoints.To, v.owner()
	for _, f := range v.judge.Findings(&v.endpoints) {
		from := created
		if f.Reason.Spec().SuspectDevice {
			from = owner
		}
		found = append(found, offence{Finding: f, from: from, to: now})
	}

	// With no device in recent, created stands in for it, which is no change.
	if _, recent := v.DeviceNumbers(); recent != 0 {
		found = v.changes(found, owner)
		found = v.changes(found, created)
		// On another OS than the owner's, only the listing before can show a change of client.
		if p := v.previous; p != nil && p.Family == now.Family && p.Family != owner.Family {
			found = v.changes(found, *p)
		}
	}

	// A thief who signed in through Tor need not stay there.
	if created.IP != now.IP {
		for _, f := range v.judge.Places(&created) {
			found = append(found, offence{Finding: f, from: created, to: created, atSignIn: true})
		}
	}
	for _, f := range v.judge.Places(&now) {
		found = append(found, offence{Finding: f, from: created, to: now})
	}
	return found
}

// changes appends any change from an earlier endpoint, or keeps the worse of two of one reason.
func (v *observation) changes(found []offence, from detect.Endpoint) []offence {
	now := v.endpoints.To
	if !v.judge.IsChange(from.Profile, now.Profile) {
		return found
	}
	f, _ := v.judge.Change(from.Profile, now.Profile, v.atOneAddress())
	at := slices.IndexFunc(found, func(o offence) bool { return o.Reason == f.Reason })
	if at < 0 {
		return append(found, offence{Finding: f, from: from, to: now})
	}
	if f.Severity > found[at].Severity {
		found[at] = offence{Finding: f, from: from, to: now}
	}
	return found
}

// owner returns the last endpoint whose device was not an intruder's. Measured
// from there, an owner who comes back is no change, and a second thief is one.
func (v *observation) owner() detect.Endpoint {
	created := v.endpoints.From
	if v.previous == nil {
		return created
	}
	owner, intruded := created, false
	for _, in := range v.incidents {
		s := v.sightingLeft(in, "")
		if s == nil || !in.Reason.Spec().SuspectDevice || s.Verdict == detect.Mistaken {
			continue
		}
		intruded = true
		if from := s.From(); !isSameEndpoint(&from, &created) {
			owner = from
		}
	}
	if intruded || v.judge.IsChange(created.Profile, v.previous.Profile) {
		return owner
	}
	return *v.previous
}

// sightingLeft returns the incident's sighting at the endpoint of the listing before,
// or nil. A detail counts only for a place, since one IP can have several.
func (v *observation) sightingLeft(in *Incident, detail string) *Sighting {
	if v.previous == nil {
		return nil
	}
	for i := len(in.Sightings) - 1; i >= 0; i-- {
		s := &in.Sightings[i]
		// The IP of a session that has long been missed is forgotten.
		samePlace := s.to.ip == v.previous.IP || v.previous.IP == ""
		if samePlace && s.to.device.Same(v.previous.Profile) && in.isAbout(s, detail) {
			return s
		}
	}
	return nil
}

func (in *Incident) isAbout(s *Sighting, detail string) bool {
	return in.Reason.Spec().Subject != detect.AboutPlace || s.Detail == detail
}

// atOneAddress reports whether the session is where it was signed in, or where
// it has just been, unless a stranger brought it there.
func (v *observation) atOneAddress() bool {
	ip := v.endpoints.To.IP
	if detect.OneAddress(ip, v.endpoints.From.IP) {
		return true
	}
	for _, in := range v.incidents {
		if anyOf(in.Sightings, func(s *Sighting) bool { return s.SuspectIP && detect.OneAddress(ip, s.to.ip) }) {
			return false
		}
	}
	return v.previous != nil && (detect.OneAddress(ip, v.previous.IP) || detect.OneAddress(ip, v.owner().IP))
}
