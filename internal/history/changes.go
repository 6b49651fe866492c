package history

import (
	"fmt"
	"hash/crc32"
)

// This file counts what a SIEM is told of: an incident opens, has news or another severity, or closes.

// Changes are those of one incident. They are zero until it first opens.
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

// countChange takes an incident after its review.
func (st *step) countChange(in *Incident, before beforeReview) {
	c := &in.Changes
	var changed bool
	switch {
	case c.Count == 0:
		changed = in.State == Open
	case in.State == Open && before.state == Open:
		changed = in.hasNews() || in.worst().EffectiveSeverity != before.severity
	default:
		changed = in.State != before.state
	}
	if !changed {
		return
	}
	c.Count++
	c.Last = st.Generation
	c.LastAt = InstantOf(st.Now)
	c.LastWasNews = in.hasNews()
	to := in.ChangedBy().To()
	c.LastAbout = crc32.ChecksumIEEE(fmt.Appendf(nil, "%q %q", to.Device(), to.IP))
	if c.Count == 1 {
		c.First = c.Last
		c.FirstAbout = c.LastAbout
	}
	st.AnyChanged = true
}

func (st *step) isUntold(in *Incident) bool { return in.Changes.Last > st.ToldThrough }

// ChangedSince returns the incidents whose last change came after a generation.
func (h *History) ChangedSince(generation int) (changed []*Incident) {
	for in := range h.incidents {
		if in.Changes.Last > generation {
			changed = append(changed, in)
		}
	}
	return changed
}

// ChangedBy returns the sighting that the last change is about. That is the worst,
// unless a second thief who is less severe has brought news.
func (in *Incident) ChangedBy() *Sighting {
	about := in.worst()
	for i := range in.Sightings {
		if s := &in.Sightings[i]; in.Changes.LastWasNews && s.stands() && s.NewsAt > about.NewsAt {
			about = s
		}
	}
	return about
}
