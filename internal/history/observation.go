package history

import (
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file finds the offences that one session shows now, against its own past.

// An observation is one session as Slack has just shown it, with its past.
type observation struct {
	snapshot.ListedSession
	past
	// endpoints go from where the session was signed in to where it is now.
	endpoints detect.EndpointPair
	judge     *detect.Judge
	// at is when Slack showed it.
	at Instant
	// mayBeNews is unset for the baseline, and for a snapshot that is judged again.
	mayBeNews bool
	// inPartial is set for a session of a partial listing.
	inPartial bool
}

func newObservation(s snapshot.ListedSession, p past, judge *detect.Judge, at time.Time) observation {
	return observation{ListedSession: s, past: p, endpoints: s.Endpoints(), judge: judge, at: InstantOf(at)}
}

// A past is what is remembered of one session.
type past struct {
	// previous is where the session was last listed. It is nil for a new session.
	previous  *detect.Endpoint
	incidents []*Incident
	hygiene   []HygieneFinding
	// wasListed is set if the previous listing had the session.
	wasListed bool
}

// pastOf returns what is known of a session from earlier listings. It must be in h.Snapshot.
func (h *History) pastOf(s snapshot.ListedSession) past {
	p := past{previous: new(s.Endpoints().To), wasListed: true}
	for _, e := range h.WithFindings(s).entries {
		if e.incident != nil {
			p.incidents = append(p.incidents, e.incident)
		} else {
			p.hygiene = append(p.hygiene, e.hygiene(s))
		}
	}
	return p
}

// An offence is a finding with the endpoints that show it, before it is recorded as a sighting.
type offence struct {
	detect.Finding
	from, to detect.Endpoint
	// atSignIn is set where the session was signed in at the offending IP, and has left it.
	atSignIn bool
	// seenAt is set for a journey, which is found only when the session is back.
	seenAt Instant
}

func (o *offence) isJourney() bool { return o.Reason.Spec().Subject == detect.AboutJourney }

func isSameEndpoint(a, b detect.Endpoint) bool { return a.IP == b.IP && a.Same(b.Profile) }

func (ob *observation) hasOtherDevice() bool {
	return ob.previous == nil || !ob.previous.Same(ob.endpoints.To.Profile)
}

// offences returns those of the session's device and its IPs, with those that the rules ignore.
func (ob *observation) offences() []offence {
	owner := ob.owner()
	return slices.Concat(ob.deviceOffences(owner), ob.changeOffences(owner), ob.placeOffences())
}

func (ob *observation) deviceOffences(owner detect.Endpoint) (found []offence) {
	judge := ob.judge
	if ob.endpoints.To.Kind == detect.Unknown && ob.hasStrangersDevice() {
		judge = judge.ForStrangers()
	}
	for _, f := range judge.Findings(&ob.endpoints) {
		o := offence{Finding: f, from: ob.endpoints.From, to: ob.endpoints.To}
		if f.Reason.Spec().SuspectDevice {
			o.from = owner
		}
		found = append(found, o)
	}
	return found
}

// changeOffences compares the device with the earlier ones. Of two changes of one
// reason, it returns the more severe.
func (ob *observation) changeOffences(owner detect.Endpoint) (found []offence) {
	// If recent names no device, the session is still on that of created.
	if _, recent := ob.DeviceNumbers(); recent == 0 {
		return nil
	}
	now := ob.endpoints.To
	earlierOnes := []detect.Endpoint{owner, ob.endpoints.From}
	// On another OS than the owner's, only the listing before can show a change of client.
	if p := ob.previous; p != nil && p.Family == now.Family && p.Family != owner.Family {
		earlierOnes = append(earlierOnes, *p)
	}

	for _, from := range earlierOnes {
		if !ob.judge.IsChange(from.Profile, now.Profile) {
			continue
		}
		f, _ := ob.judge.Change(from.Profile, now.Profile, ob.distanceFromOwner())
		change := offence{Finding: f, from: from, to: now}
		sameReason := slices.IndexFunc(found, func(o offence) bool { return o.Reason == f.Reason })
		if sameReason < 0 {
			found = append(found, change)
		} else if f.Severity > found[sameReason].Severity {
			found[sameReason] = change
		}
	}
	return found
}

func (ob *observation) placeOffences() (found []offence) {
	created, now := ob.endpoints.From, ob.endpoints.To
	// A thief who signed in through Tor need not stay there.
	if created.IP != now.IP {
		for _, f := range ob.judge.Places(&created) {
			found = append(found, offence{Finding: f, from: created, to: created, atSignIn: true})
		}
	}
	for _, f := range ob.judge.Places(&now) {
		found = append(found, offence{Finding: f, from: created, to: now})
	}
	return found
}

// owner returns the session's last endpoint whose device was not suspect.
// Compared with that, a returning owner shows no change, and a second thief does.
func (ob *observation) owner() detect.Endpoint {
	created := ob.endpoints.From
	if ob.previous == nil {
		return created
	}
	owner := created
	previousIsSuspect := ob.judge.IsChange(created.Profile, ob.previous.Profile)
	for _, in := range ob.incidents {
		s := ob.previousSighting(in, "")
		if s == nil || !in.Reason.Spec().SuspectDevice || s.Verdict == detect.Mistaken {
			continue
		}
		previousIsSuspect = true
		// The sighting knows where the owner was before it.
		if !isSameEndpoint(s.From(), created) {
			owner = s.From()
		}
	}
	if previousIsSuspect {
		return owner
	}
	return *ob.previous
}

// previousSighting returns the incident's sighting at the session's previous endpoint, or nil.
func (ob *observation) previousSighting(in *Incident, detail string) *Sighting {
	if ob.previous == nil {
		return nil
	}
	for i := len(in.Sightings) - 1; i >= 0; i-- {
		s := &in.Sightings[i]
		// The IP of a session that has been missing twice is forgotten.
		sameIP := s.to.ip == ob.previous.IP || ob.previous.IP == ""
		if sameIP && s.to.device.Same(ob.previous.Profile) && in.matchesDetail(s, detail) {
			return s
		}
	}
	return nil
}

// matchesDetail reports whether a sighting, whose device and IP already match, also has
// the detail. Only a forbidden place can differ, since one IP can break several rules.
func (in *Incident) matchesDetail(s *Sighting, detail string) bool {
	return in.Reason.Spec().Subject != detect.AboutPlace || s.Detail == detail
}
