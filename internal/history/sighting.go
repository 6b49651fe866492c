package history

import (
	"strings"
	"unique"

	"slack_session_exporter/internal/detect"
)

// A Sighting is one device at one IP with which a session showed an offence.
type Sighting struct {
	from, to            storedEndpoint
	Detail              string
	FirstSeen, LastSeen Instant
	// NewsAt is when it last was news, or zero.
	NewsAt Instant
	// Severity is by the evidence alone. EffectiveSeverity is the one that users see.
	Severity, EffectiveSeverity detect.Severity
	Verdict                     detect.Verdict
	// Habit is set once many users have shown the same.
	Habit bool
	// SuspectIP is set if the session came to this IP with the offence, so that it may be a thief's.
	SuspectIP bool
	// AtStrangersAddress is set if the session came to this whole network with the offence, and was not signed in there.
	AtStrangersAddress bool

	// inStep is zero outside a step.
	inStep stepMarks
}

// stepMarks say what the running step has done with a sighting.
type stepMarks struct {
	// isFresh means that it has added the sighting, or made it more severe.
	isFresh bool
	// offends means that it has found the offence.
	offends bool
	isNews  bool
}

// NewSighting returns a sighting that has only its two endpoints.
func NewSighting(from, to detect.Endpoint) Sighting {
	s := Sighting{from: store(from)}
	if to == from {
		s.to = s.from // and so one copy of the IP
	} else {
		s.to = store(to)
	}
	return s
}

// From is the device that the session had before, or was signed in on.
func (s *Sighting) From() detect.Endpoint { return s.from.load() }

// To is the device that offends.
func (s *Sighting) To() detect.Endpoint { return s.to.load() }

func (s *Sighting) isAt(e detect.Endpoint) bool {
	return s.to.ip == e.IP && s.to.device.Same(e.Profile)
}

func (s *Sighting) stands() bool { return s.Verdict == detect.Stands }

// A storedEndpoint is a detect.Endpoint that is smaller, and keeps no snapshot
// alive. Its place is what the databases said at the time.
type storedEndpoint struct {
	device *detect.Profile
	ip     string
	place  unique.Handle[detect.Place]
}

func store(e detect.Endpoint) storedEndpoint {
	stored := storedEndpoint{device: e.Profile, ip: strings.Clone(e.IP)}
	stored.setPlace(e.Place)
	return stored
}

func (e *storedEndpoint) hasPlace() bool { return e.place != unique.Handle[detect.Place]{} }

func (e *storedEndpoint) setPlace(place detect.Place) {
	if place != (detect.Place{}) {
		e.place = unique.Make(place)
	}
}

func (e *storedEndpoint) load() detect.Endpoint {
	loaded := detect.Endpoint{Profile: e.device, IP: e.ip}
	if e.hasPlace() {
		loaded.Place = e.place.Value()
	}
	return loaded
}
