package state

import (
	"time"

	"github.com/prometheus/common/model"
)

// The body of format 4 is that of format 3, with more in its header, its incidents and its common traits,
// and with no users' systems abroad. These types never change either.

// In a headerV4, Generation numbers the history's last step, and LastWritten the last whose events are written.
// Doubts are the doubtful listings since, and Raised the series of alerts that Prometheus has had above 0.
type headerV4 struct {
	headerV3
	Generation  int        `json:"generation,omitzero"`
	LastWritten int        `json:"events_through,omitzero"`
	Doubts      []doubtV4  `json:"doubts,omitempty"`
	Raised      []raisedV4 `json:"raised,omitempty"`
}

type raisedV4 struct {
	// Series has the labels, and the metric's name as __name__.
	Series model.Metric `json:"series"`
	OverAt time.Time    `json:"over_at,omitzero"`
}

type incidentV4 struct {
	incidentV3
	// These take the place of format 3's.
	Sightings []sightingV4 `json:"sightings"`
	Changes   changesV4    `json:"changes,omitzero"`
}

// A changesV4 has the generations of an incident's first and last change, and the time of the last.
type changesV4 struct {
	Count uint32    `json:"count"`
	First int       `json:"first"`
	Last  int       `json:"last"`
	At    time.Time `json:"at"`
	News  bool      `json:"news,omitzero"`
	// These are checksums, for the events' uids.
	FirstAbout uint32 `json:"first_about,omitzero"`
	LastAbout  uint32 `json:"last_about,omitzero"`
}

// In a sightingV4, StrangersNetwork is set at a stranger's address.
type sightingV4 struct {
	sightingV3
	StrangersNetwork bool `json:"strangers_network,omitzero"`
}

type commonV4 struct {
	commonV3
	FleetUsers int `json:"fleet_users,omitzero"`
}

type doubtV4 struct {
	At       time.Time `json:"at"`
	Sessions int       `json:"sessions"`
	Pages    int       `json:"pages"`
	// Lacks has a bit for each session's line, from the lowest of the first byte.
	Lacks []byte `json:"lacks"`
}
