package state

import (
	"time"
)

// The body of format 3 is that of format 2, with incidents and hygiene findings in
// place of findings, and then the common traits, the own alerts ("grants"), the trails and
// the users' systems abroad. These types never change either.

// In a headerV3, Latest is the time of the listing or of the last pages since, and Scraped that of
// the latest data that Prometheus has had. Sizes are of the listings that a loss is measured from.
type headerV3 struct {
	headerV1
	Teams      []string  `json:"teams"`
	TeamsToken string    `json:"teams_token_fingerprint"`
	Latest     time.Time `json:"latest"`
	Scraped    time.Time `json:"scraped_through,omitzero"`
	Sizes      []sizeV3  `json:"sizes"`
	Incidents  int       `json:"incidents"`
	Hygiene    int       `json:"hygiene"`
	Gone       int       `json:"gone"`
	Lapsed     int       `json:"lapsed"`
	Common     int       `json:"common"`
	Grants     int       `json:"grants"`
	Trails     int       `json:"trails"`
	Abroad     int       `json:"abroad"`
}

type sizeV3 struct {
	At       time.Time `json:"at"`
	Sessions int       `json:"sessions"`
}

type keyV3 struct {
	User     string `json:"user"`
	Team     string `json:"team"`
	Identity uint64 `json:"session"`
}

// In an incidentV3, Misses counts the complete listings in a row without the session. Alert is set while it alerts.
type incidentV3 struct {
	ID string `json:"id"`
	keyV3
	// NoID is set where Identity stands in for a missing session ID.
	NoID      bool         `json:"no_id,omitzero"`
	Reason    string       `json:"reason"`
	Family    string       `json:"family,omitzero"`
	State     string       `json:"state"`
	Role      string       `json:"role"`
	Misses    uint8        `json:"misses,omitzero"`
	Alerted   bool         `json:"alerted,omitzero"`
	Alert     *alertV3     `json:"alert,omitzero"`
	Listed    time.Time    `json:"listed"`
	Closed    time.Time    `json:"closed,omitzero"`
	Sightings []sightingV3 `json:"sightings"`
}

// In a sightingV3, Severity is before role, habit and policy, and Rated after. Stranger is set if a
// thief may have brought the IP. Since is when it last was news.
type sightingV3 struct {
	From      endpointV2 `json:"from"`
	To        endpointV2 `json:"to"`
	FromPlace placeV3    `json:"from_place,omitzero"`
	ToPlace   placeV3    `json:"to_place,omitzero"`
	Detail    string     `json:"detail"`
	Severity  string     `json:"own_severity"`
	Rated     string     `json:"severity"`
	Verdict   string     `json:"verdict"`
	Habit     bool       `json:"habit,omitzero"`
	Stranger  bool       `json:"stranger,omitzero"`
	FirstSeen time.Time  `json:"first_seen"`
	LastSeen  time.Time  `json:"last_seen"`
	Since     time.Time  `json:"since,omitzero"`
}

type placeV3 struct {
	Country string   `json:"country,omitzero"`
	ASN     uint32   `json:"asn,omitzero"`
	Network string   `json:"network,omitzero"`
	Flags   []string `json:"flags,omitempty"`
}

type alertV3 struct {
	InWave   bool   `json:"in_wave,omitzero"`
	Detail   string `json:"detail"`
	Severity string `json:"severity"`
}

type hygieneBodyV3 struct {
	findingBodyV2
	Role string `json:"role"`
}

// A hygieneV3 is stored only if it was ever new, or breaks the policy.
type hygieneV3 struct {
	keyV3
	hygieneBodyV3
	Rated string `json:"severity"`
}

// A missingV3 has a hash of the session's IDs as its Key, as a trailV3 does.
type missingV3 struct {
	Key        uint64          `json:"key"`
	At         time.Time       `json:"at"`
	Last       endpointV2      `json:"last"`
	JustMissed bool            `json:"just_missed,omitzero"`
	Hygiene    []hygieneBodyV3 `json:"hygiene,omitempty"`
}

// An ownAlertV3 is one that an incident, or in format 5 an outdated release, got within --findings.new-for. Standing means that it was not new.
type ownAlertV3 struct {
	Reason   string    `json:"reason"`
	Detail   string    `json:"detail"`
	Severity string    `json:"severity"`
	Standing bool      `json:"standing,omitzero"`
	At       time.Time `json:"at"`
}

type trailV3 struct {
	Key   uint64   `json:"key"`
	Stops []stopV3 `json:"stops"`
}

type stopV3 struct {
	At       endpointV2 `json:"at"`
	Arrived  time.Time  `json:"arrived"`
	Expected bool       `json:"expected,omitzero"`
}

type abroadV3 struct {
	User    string     `json:"user"`
	Systems []systemV3 `json:"systems"`
}

type systemV3 struct {
	ASN   uint32    `json:"asn"`
	First time.Time `json:"first,omitzero"`
	Last  time.Time `json:"last"`
}

// A commonV3 has no Since once it is established. read4.go says what its names mean.
type commonV3 struct {
	Reason string    `json:"reason"`
	Name   string    `json:"name"`
	Since  time.Time `json:"since,omitzero"`
	Last   time.Time `json:"last"`
}
