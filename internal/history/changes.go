package history

import (
	"fmt"
	"hash/crc32"
	"slices"

	"slack_session_exporter/internal/detect"
)

// This file counts the changes that become events: an incident opens, has
// news, gets another severity, shows its thief in another network, or closes.

// Changes records the changes of one incident. It is zero until the incident first opens.
type Changes struct {
	// Count is the same on replicas that have seen the same listings.
	Count uint32
	// LastWasNews is set if the last change came with news.
	LastWasNews bool
	// First and Last are the generations of their steps.
	First, Last int
	LastAt      Instant
	// FirstAbout and LastAbout are checksums of the device and IP that the changes were about at the time.
	FirstAbout, LastAbout uint32
}

// A thief can go through any number of networks. A move gives
// an event only while the incident has fewer changes than this.
const maxChangesForMoves = 20

// countChange counts what the review has changed, if a SIEM should hear of that.
func (st *step) countChange(in *Incident, before beforeReview) {
	var changed bool
	switch {
	case in.Changes.Count == 0:
		changed = in.State == Open
	case in.State == Open && before.state == Open:
		changed = in.hasNews() || in.worst().EffectiveSeverity != before.severity
	default:
		changed = in.State != before.state
	}
	if changed {
		st.addChange(in, in.newsOrWorst(in.hasNews()), InstantOf(st.Now))
	} else if moved := in.strangerInNewNetwork(); moved != nil && in.State == Open && in.Changes.Count < maxChangesForMoves {
		st.addChange(in, moved, InstantOf(st.Now))
	}
}

// strangerInNewNetwork returns the sighting that this step has added for a stranger's device in another network, or nil.
func (in *Incident) strangerInNewNetwork() *Sighting {
	for i := range in.Sightings {
		s := &in.Sightings[i]
		if !s.inStep.isFresh || !s.stands() || !s.AtStrangersAddress {
			continue
		}
		hasItsNetwork := func(earlier *Sighting) bool {
			return !earlier.inStep.isFresh && earlier.stands() && detect.SameNetwork(earlier.to.ip, s.to.ip)
		}
		if !in.hasSighting(hasItsNetwork) {
			return s
		}
	}
	return nil
}

// countEarlierChanges counts the opening and the closing of an incident that
// closed under 0.3.0 or earlier, since those releases counted no changes.
func (st *step) countEarlierChanges(in *Incident) {
	if in.Changes.Count > 0 || in.State == Open {
		return
	}
	first := &in.Sightings[0]
	// One that was ignored from the start was closed as it was found. A journey is found only some time after it is seen.
	closedLater := in.ClosedAt > first.FirstSeen && in.Reason.Spec().Subject != detect.AboutJourney
	if in.State == Ended || in.Alerted || closedLater {
		st.addChange(in, first, first.FirstSeen)
		st.addChange(in, in.worst(), in.ClosedAt)
	}
}

func (st *step) addChange(in *Incident, about *Sighting, at Instant) {
	c := &in.Changes
	c.Count++
	c.Last = st.Generation
	c.LastAt = at
	c.LastWasNews = in.hasNews()
	c.LastAbout = about.checksum()
	if c.Count == 1 {
		c.First = c.Last
		c.FirstAbout = c.LastAbout
	}
	st.AnyChanged = true
}

func (s *Sighting) checksum() uint32 {
	return crc32.ChecksumIEEE(fmt.Appendf(nil, "%q %q", s.to.device.Device(), s.to.ip))
}

func (st *step) hasUnwrittenEvents(in *Incident) bool { return in.Changes.Last > st.LastWritten }

// ChangedSince returns the incidents whose last change came after a generation.
func (h *History) ChangedSince(generation int) (changed []*Incident) {
	for in := range h.incidents {
		if in.Changes.Last > generation {
			changed = append(changed, in)
		}
	}
	return changed
}

// ChangedBy returns the sighting that the last change is about.
func (in *Incident) ChangedBy() *Sighting {
	// One IP can be forbidden under several details, so the checksum alone does not always name one sighting.
	likeliest := in.newsOrWorst(in.Changes.LastWasNews)
	isNamed := func(s Sighting) bool { return s.checksum() == in.Changes.LastAbout }
	if at := slices.IndexFunc(in.Sightings, isNamed); at >= 0 && !isNamed(*likeliest) {
		return &in.Sightings[at]
	}
	return likeliest
}

// newsOrWorst returns the worst sighting, unless a second thief who is less severe has brought the news.
func (in *Incident) newsOrWorst(isNews bool) *Sighting {
	about := in.worst()
	for i := range in.Sightings {
		if s := &in.Sightings[i]; isNews && s.stands() && s.NewsAt > about.NewsAt {
			about = s
		}
	}
	return about
}
