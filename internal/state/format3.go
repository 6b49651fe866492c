package state

import (
	"time"
	"unique"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/history"
)

// The body of format 3 is that of format 2, with incidents and hygiene findings in
// place of findings, and then the common traits, the grants, the trails and
// the users' systems abroad. These types never change either.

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

type agedV3 struct {
	verdictV2
	Role string `json:"role"`
}

type hygieneV3 struct {
	keyV3
	agedV3
	Rated string `json:"severity"`
}

type goneV3 struct {
	Key        uint64     `json:"key"`
	At         time.Time  `json:"at"`
	Last       endpointV2 `json:"last"`
	JustMissed bool       `json:"just_missed,omitzero"`
	Hygiene    []agedV3   `json:"hygiene,omitempty"`
}

type grantV3 struct {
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

type commonV3 struct {
	Reason string    `json:"reason"`
	Name   string    `json:"name"`
	Since  time.Time `json:"since,omitzero"`
	Last   time.Time `json:"last"`
}

func readV3(dec *jsontext.Decoder) (*Content, bool) {
	var header headerV3
	if json.UnmarshalDecode(dec, &header) != nil {
		return nil, false
	}
	r, d, ok := header.readListings(dec)
	devices := profiles{}
	ok = ok && readLines(dec, header.Incidents, func(row *incidentV3) bool {
		in, ok := row.incident(devices)
		if ok {
			r.AddIncident(in)
		}
		return ok
	}) && readLines(dec, header.Hygiene, func(row *hygieneV3) bool {
		f, ok := row.aged()
		rated := detect.ParseSeverity(row.Rated)
		return ok && rated != 0 && r.AddHygiene(detect.Key(row.keyV3), f, rated)
	}) && header.readMemory(dec, r, devices) && header.readTravel(dec, r, devices)
	if !ok {
		return nil, false
	}
	r.SetLatest(header.Latest)
	c := &Content{History: r.Finish(), Directory: d, Organisation: Organisation{header.Teams, header.TeamsToken}, Scraped: header.Scraped}
	for _, size := range header.Sizes {
		c.Sizes = append(c.Sizes, Size(size))
	}
	return c, true
}

// readMemory reads what is remembered apart from findings.
func (h *headerV3) readMemory(dec *jsontext.Decoder, r history.Restorer, devices profiles) bool {
	return readLines(dec, h.Gone, func(row *goneV3) bool {
		g, ok := row.gone(devices)
		r.AddMissing(row.Key, g)
		return ok
	}) && readFormerFamilies(dec, r, h.Lapsed) && readLines(dec, h.Common, func(row *commonV3) bool {
		reason, ok := detect.ParseReason(row.Reason)
		r.AddCommon(detect.Trait{Reason: reason, Name: row.Name}, history.Common{Since: row.Since, Last: row.Last})
		return ok
	}) && readLines(dec, h.Grants, func(row *grantV3) bool {
		reason, ok := detect.ParseReason(row.Reason)
		group := history.AlertGroup{Reason: reason, Detail: row.Detail, Severity: detect.ParseSeverity(row.Severity), NotNew: row.Standing}
		r.AddOwnAlert(history.OwnAlert{AlertGroup: group, At: row.At})
		return ok && group.Severity != 0
	})
}

func (h *headerV3) readTravel(dec *jsontext.Decoder, r history.Restorer, devices profiles) bool {
	return readLines(dec, h.Trails, func(row *trailV3) bool {
		trail := make([]history.Stop, len(row.Stops))
		for i, stop := range row.Stops {
			at := devices.endpoint(stop.At)
			trail[i] = history.Stop{Device: at.Profile, IP: at.IP, Arrived: history.InstantOf(stop.Arrived), Expected: stop.Expected}
		}
		r.AddTrail(row.Key, trail)
		return true
	}) && readLines(dec, h.Abroad, func(row *abroadV3) bool {
		systems := make([]history.ForeignAS, len(row.Systems))
		for i, as := range row.Systems {
			systems[i] = history.ForeignAS{ASN: as.ASN, First: history.InstantOf(as.First), Last: history.InstantOf(as.Last)}
		}
		r.AddAbroad(row.User, systems)
		return true
	})
}

func (row *agedV3) aged() (history.HygieneFinding, bool) {
	f, ok := row.finding()
	return history.HygieneFinding{Finding: f, NewsAt: row.Since, Role: directory.ParseRole(row.Role)}, ok && f.Reason.Spec().Hygiene
}

func (row *goneV3) gone(devices profiles) (*history.MissingSession, bool) {
	last := devices.endpoint(row.Last)
	g := &history.MissingSession{At: row.At, Device: last.Profile, IP: last.IP, MissingOnce: row.JustMissed}
	for _, stored := range row.Hygiene {
		f, ok := stored.aged()
		if !ok {
			return nil, false
		}
		g.Hygiene = append(g.Hygiene, f)
	}
	return g, true
}

func (row *incidentV3) incident(devices profiles) (*history.Incident, bool) {
	reason, knownReason := detect.ParseReason(row.Reason)
	state, knownState := history.ParseState(row.State)
	in := &history.Incident{
		Key: detect.Key(row.keyV3), Reason: reason, Family: unique.Make(row.Family), State: state, Role: directory.ParseRole(row.Role),
		NoID: row.NoID, TimesMissing: row.Misses, Alerted: row.Alerted, LastListed: history.InstantOf(row.Listed), ClosedAt: history.InstantOf(row.Closed),
	}
	copy(in.ID[:], row.ID)
	if a := row.Alert; a != nil {
		severity := detect.ParseSeverity(a.Severity)
		if severity == 0 {
			return nil, false
		}
		in.SetAlert(history.Alert{InWave: a.InWave, Detail: a.Detail, Severity: severity})
	}
	for i := range row.Sightings {
		s, ok := row.Sightings[i].sighting(devices)
		if !ok {
			return nil, false
		}
		in.Sightings = append(in.Sightings, s)
	}
	return in, knownReason && !reason.Spec().Hygiene && knownState && len(row.ID) == detect.IDLength && len(in.Sightings) > 0
}

func (row *sightingV3) sighting(devices profiles) (history.Sighting, bool) {
	from, to := devices.endpoint(row.From), devices.endpoint(row.To)
	from.Place, to.Place = row.FromPlace.place(), row.ToPlace.place()
	verdict, knownVerdict := detect.ParseVerdict(row.Verdict)
	s := history.NewSighting(from, to)
	s.Detail, s.Verdict, s.Habit, s.SuspectIP = unique.Make(row.Detail).Value(), verdict, row.Habit, row.Stranger
	s.Severity, s.EffectiveSeverity = detect.ParseSeverity(row.Severity), detect.ParseSeverity(row.Rated)
	s.FirstSeen, s.LastSeen, s.NewsAt = history.InstantOf(row.FirstSeen), history.InstantOf(row.LastSeen), history.InstantOf(row.Since)
	return s, knownVerdict && s.Severity != 0 && s.EffectiveSeverity != 0
}

func (p placeV3) place() detect.Place {
	place := detect.Place{Country: p.Country, ASN: p.ASN, Network: p.Network}
	for _, name := range p.Flags {
		place.Flags |= detect.ParseFlag(name)
	}
	return place
}
