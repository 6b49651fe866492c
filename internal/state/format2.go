package state

import (
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/history"
)

// The body of format 2 is that of format 1, whose sessions have no findings,
// and then the findings, the sessions that are gone, and the lapsed families.
// As with format 1, these types never change.

type headerV2 struct {
	headerV1
	Teams      []string `json:"teams"`
	TeamsToken string   `json:"teams_token_fingerprint"`
	Scraped    bool     `json:"scraped,omitzero"`
	Findings   int      `json:"findings"`
	Gone       int      `json:"gone"`
	Lapsed     int      `json:"lapsed"`
}

type findingV2 struct {
	User     string `json:"user"`
	Team     string `json:"team"`
	Identity uint64 `json:"session"`
	// NoID is set where Identity stands in for a missing session ID.
	NoID bool `json:"no_id,omitzero"`
	verdictV2
	Family    string      `json:"family,omitzero"`
	State     string      `json:"state"`
	Rated     string      `json:"severity"`
	Role      string      `json:"role"`
	FirstSeen time.Time   `json:"first_seen"`
	Evidence  *evidenceV2 `json:"evidence,omitzero"`
}

type verdictV2 struct {
	Reason   string    `json:"reason"`
	Detail   string    `json:"detail"`
	Severity string    `json:"own_severity"`
	ByPolicy bool      `json:"by_policy,omitzero"`
	Since    time.Time `json:"since,omitzero"`
}

type evidenceV2 struct {
	From     endpointV2 `json:"from"`
	To       endpointV2 `json:"to"`
	LastSeen time.Time  `json:"last_seen"`
	Listed   time.Time  `json:"listed"`
	Closed   time.Time  `json:"closed,omitzero"`
}

// An endpointV2 is hardware, OS, OS version, client version and IP.
type endpointV2 [5]string

type goneV2 struct {
	Key        uint64      `json:"key"`
	At         time.Time   `json:"at"`
	Last       endpointV2  `json:"last"`
	JustMissed bool        `json:"just_missed,omitzero"`
	Hygiene    []verdictV2 `json:"hygiene,omitempty"`
}

type lapseV2 struct {
	User     string    `json:"user"`
	Family   string    `json:"family"`
	LastSeen time.Time `json:"last_seen"`
}

func readV2(dec *jsontext.Decoder) (*Content, bool) {
	var header headerV2
	if json.UnmarshalDecode(dec, &header) != nil {
		return nil, false
	}
	r, d, ok := header.readListings(dec)
	devices := profiles{}
	ok = ok && readLines(dec, header.Findings, func(row *findingV2) bool {
		f, ok := row.finding(devices)
		return ok && r.AddOld(f)
	}) && readLines(dec, header.Gone, func(row *goneV2) bool {
		g, ok := row.gone(devices)
		r.AddMissing(row.Key, g)
		return ok
	}) && readFormerFamilies(dec, r, header.Lapsed)
	if !ok {
		return nil, false
	}
	c := &Content{History: r.Finish(), Directory: d, Organisation: Organisation{header.Teams, header.TeamsToken}, Scraped: justBefore(header.Sessions.At)}
	if header.Scraped {
		c.Scraped = header.Sessions.At
	}
	return c, true
}

func readFormerFamilies(dec *jsontext.Decoder, r history.Restorer, lines int) bool {
	return readLines(dec, lines, func(row *lapseV2) bool {
		r.AddFormerFamily(row.User, history.FormerFamily{Family: row.Family, LastSeen: row.LastSeen})
		return true
	})
}

// profiles has each device described once.
type profiles map[detect.Device]*detect.Profile

func (p profiles) endpoint(s endpointV2) detect.Endpoint {
	d := detect.Device{Hardware: s[0], OS: s[1], OSVersion: s[2], ClientVersion: s[3]}
	if p[d] == nil {
		p[d] = detect.Describe(d)
	}
	return detect.Endpoint{Profile: p[d], IP: s[4]}
}

func (v *verdictV2) finding() (f detect.Finding, ok bool) {
	reason, known := detect.ParseReason(v.Reason)
	f = detect.Finding{Reason: reason, Detail: v.Detail, Severity: detect.ParseSeverity(v.Severity), ByPolicy: v.ByPolicy}
	return f, known && f.Severity != 0
}

func (row *findingV2) finding(devices profiles) (history.Finding, bool) {
	found, knownVerdict := row.verdictV2.finding()
	state, knownState := history.ParseState(row.State)
	found.Family = row.Family
	f := history.Finding{
		Finding: found, Evidence: detect.Session{Key: detect.Key{User: row.User, Team: row.Team, Identity: row.Identity}},
		NewsAt: row.Since, FirstSeen: row.FirstSeen, State: state, EffectiveSeverity: detect.ParseSeverity(row.Rated),
		Role: directory.ParseRole(row.Role),
	}
	if !row.NoID {
		f.SessionID = row.Identity
	}
	if e := row.Evidence; e != nil {
		f.Evidence.From, f.Evidence.To = devices.endpoint(e.From), devices.endpoint(e.To)
		f.LastSeen, f.LastListed, f.ClosedAt = e.LastSeen, e.Listed, e.Closed
	}
	return f, knownVerdict && knownState && f.EffectiveSeverity != 0
}

func (row *goneV2) gone(devices profiles) (*history.MissingSession, bool) {
	last := devices.endpoint(row.Last)
	g := &history.MissingSession{At: row.At, Device: last.Profile, IP: last.IP, MissingOnce: row.JustMissed}
	for _, verdict := range row.Hygiene {
		f, ok := verdict.finding()
		if !ok {
			return nil, false
		}
		g.Hygiene = append(g.Hygiene, history.HygieneFinding{Finding: f, NewsAt: verdict.Since})
	}
	return g, true
}
