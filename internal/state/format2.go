package state

import (
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/labelvalue"
)

// The body of format 2 is that of format 1, whose sessions have no findings,
// and then the findings, the missing sessions ("gone"), and the former families ("lapsed").
// As with format 1, these types never change.

// In a headerV2, Teams and TeamsToken say whose the data is, and Scraped whether Prometheus
// has had this listing. The numbers are those of each kind of line.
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
	findingBodyV2
	Family    string      `json:"family,omitzero"`
	State     string      `json:"state"`
	Rated     string      `json:"severity"`
	Role      string      `json:"role"`
	FirstSeen time.Time   `json:"first_seen"`
	Evidence  *evidenceV2 `json:"evidence,omitzero"`
}

type findingBodyV2 struct {
	Reason   string    `json:"reason"`
	Detail   string    `json:"detail"`
	Severity string    `json:"own_severity"`
	ByPolicy bool      `json:"by_policy,omitzero"`
	Since    time.Time `json:"since,omitzero"`
}

// An evidenceV2 is absent while the session's own line shows the same.
type evidenceV2 struct {
	From     endpointV2 `json:"from"`
	To       endpointV2 `json:"to"`
	LastSeen time.Time  `json:"last_seen"`
	Listed   time.Time  `json:"listed"`
	Closed   time.Time  `json:"closed,omitzero"`
}

// An endpointV2 is hardware, OS, OS version, client version and IP.
type endpointV2 [5]string

// A missing session is a missingV3 whose findings have no role.

type formerFamilyV2 struct {
	User     string    `json:"user"`
	Family   string    `json:"family"`
	LastSeen time.Time `json:"last_seen"`
}

func readV2(lines *lineReader) *Content {
	var header headerV2
	readLine(lines, &header)
	r := header.readSessions(lines)
	d := header.readDirectory(lines)
	devices := profiles{}
	readLines(lines, header.Findings, func(row *findingV2) bool {
		f, ok := row.finding(devices)
		return ok && r.AddOld(f)
	})
	memory := history.Memory{Latest: header.Sessions.At, Missing: readMissing(lines, header.Gone, devices)}
	memory.FormerFamilies = readFormerFamilies(lines, header.Lapsed)
	if lines.failed {
		return nil
	}
	c := &Content{History: r.Finish(memory), Directory: d, Organisation: Organisation{header.Teams, header.TeamsToken}, Scraped: justBefore(header.Sessions.At)}
	if header.Scraped {
		c.Scraped = header.Sessions.At
	}
	return c
}

// profiles has each device described once.
type profiles map[detect.Device]*detect.Profile

func (p profiles) endpoint(s endpointV2) detect.Endpoint {
	// An earlier release kept line ends, which must not reach a label.
	for i := range s {
		s[i] = labelvalue.WithoutLineEnds(s[i])
	}
	d := detect.Device{Hardware: s[0], OS: s[1], OSVersion: s[2], ClientVersion: s[3]}
	if p[d] == nil {
		p[d] = detect.Describe(d)
	}
	return detect.Endpoint{Profile: p[d], IP: s[4]}
}

func (v *findingBodyV2) finding() (f detect.Finding, ok bool) {
	reason, known := detect.ParseReason(v.Reason)
	f = detect.Finding{Reason: reason, Detail: labelvalue.WithoutLineEnds(v.Detail), Severity: detect.ParseSeverity(v.Severity), ByPolicy: v.ByPolicy}
	return f, known && f.Severity != 0
}

func (row *findingV2) finding(devices profiles) (history.Finding, bool) {
	found, knownBody := row.findingBodyV2.finding()
	state, knownState := history.ParseState(row.State)
	found.Family = row.Family
	f := history.Finding{
		Finding: found, Evidence: detect.EndpointPair{Key: detect.Key{User: row.User, Team: row.Team, Identity: row.Identity}},
		NewsAt: row.Since, FirstSeen: row.FirstSeen, State: state, EffectiveSeverity: detect.ParseSeverity(row.Rated),
		Role: directory.ParseRole(row.Role),
	}
	if !row.NoID {
		f.SessionID = row.Identity
	}
	if e := row.Evidence; e != nil {
		f.Evidence.From = devices.endpoint(e.From)
		f.Evidence.To = devices.endpoint(e.To)
		f.LastSeen = e.LastSeen
		f.LastListed = e.Listed
		f.ClosedAt = e.Closed
	}
	return f, knownBody && knownState && f.EffectiveSeverity != 0
}
