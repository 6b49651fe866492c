package inventory

import (
	"errors"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/slackapi"
)

// The body of format 1: a header, the sessions and the members, as one JSON
// value a line. Every later release must read it, so these types are apart
// from those in memory, and never change.

type headerV1 struct {
	Sessions  listingV1         `json:"sessions"`
	Directory *listingV1        `json:"directory,omitzero"`
	Names     map[string]string `json:"workspace_names,omitzero"`
	NamesOK   bool              `json:"workspace_names_current,omitzero"`
	// Devices are hardware, OS, OS version and client version.
	Devices [][4]string `json:"devices"`
}

type listingV1 struct {
	At               time.Time `json:"at"`
	Nanoseconds      int64     `json:"duration_ns"`
	Pages            int       `json:"pages"`
	Entries          int       `json:"entries"`
	TokenFingerprint string    `json:"token_fingerprint"`
}

type sessionV1 struct {
	User      string      `json:"user"`
	Team      string      `json:"team"`
	ID        uint64      `json:"id"`
	Created   uint32      `json:"created,omitzero"`
	Recent    uint32      `json:"recent,omitzero"`
	CreatedIP string      `json:"created_ip,omitzero"`
	RecentIP  string      `json:"recent_ip,omitzero"`
	Findings  []findingV1 `json:"findings,omitempty"`
}

type findingV1 struct {
	Reason string    `json:"reason"`
	Detail string    `json:"detail"`
	Since  time.Time `json:"since"`
}

type memberV1 struct {
	User       string   `json:"user"`
	Name       string   `json:"name"`
	Email      string   `json:"email"`
	Role       string   `json:"role"`
	Workspaces []string `json:"workspaces"`
}

func toListingV1(l Listing, entries int) listingV1 {
	return listingV1{l.At.UTC(), int64(l.Duration), l.Pages, entries, l.tokenFingerprint}
}

func (l listingV1) listing() Listing {
	return Listing{l.At, time.Duration(l.Nanoseconds), l.Pages, l.TokenFingerprint}
}

func writeV1(enc *jsontext.Encoder, st *state) error {
	s, d := st.snapshot, st.directory
	header := headerV1{Sessions: toListingV1(s.Listing, s.Len())}
	for _, p := range s.devices {
		header.Devices = append(header.Devices, [4]string{p.Hardware, p.OS, p.OSVersion, p.ClientVersion})
	}
	if d != nil {
		header.Directory, header.Names, header.NamesOK = new(toListingV1(d.Listing, d.Len())), d.Names, d.NamesCurrent
	}
	if err := json.MarshalEncode(enc, &header, json.Deterministic(true)); err != nil {
		return err
	}

	var row sessionV1
	for session := range s.Sessions() {
		r := session.r
		row = sessionV1{session.UserID(), session.TeamID(), r.id, r.created, r.recent, string(s.ip(r.createdIP)), string(s.ip(r.recentIP)), row.Findings[:0]}
		for _, f := range session.Findings {
			if f.since != 0 {
				row.Findings = append(row.Findings, findingV1{string(f.Reason), f.Detail, f.Since().UTC()})
			}
		}
		if err := json.MarshalEncode(enc, &row); err != nil {
			return err
		}
	}
	if d == nil {
		return nil
	}
	for _, id := range d.sortedIDs() {
		m := d.Member(id)
		if err := json.MarshalEncode(enc, &memberV1{id, m.Name, m.Email, m.Role, m.Workspaces}); err != nil {
			return err
		}
	}
	return nil
}

// The decoder's own errors can quote the file, with its user IDs and IPs.
var errBody = errors.New("its content does not follow its format")

func readV1(dec *jsontext.Decoder) (*state, error) {
	var header headerV1
	if json.UnmarshalDecode(dec, &header) != nil || header.Sessions.At.IsZero() {
		return nil, errBody
	}
	snapshot, ok := header.readSessions(dec)
	if !ok {
		return nil, errBody
	}
	st := &state{snapshot: snapshot}
	if header.Directory != nil {
		st.directory = &Directory{header.Directory.listing(), header.Names, header.NamesOK, newRoster()}
		for range header.Directory.Entries {
			var m memberV1
			if json.UnmarshalDecode(dec, &m) != nil {
				return nil, errBody
			}
			st.directory.add(m.User, Member{m.Name, m.Email, m.Role, m.Workspaces})
		}
	}
	if dec.PeekKind() != 0 {
		return nil, errBody
	}
	return st, nil
}

func (h *headerV1) readSessions(dec *jsontext.Decoder) (s *Snapshot, ok bool) {
	device := func(number uint32, ip string) slackapi.Device {
		d := h.Devices[number]
		return slackapi.Device{Hardware: d[0], OS: d[1], OSVersion: d[2], ClientVersion: d[3], IP: ip}
	}
	type key struct {
		user, team string
		identity   uint64
	}
	b, aged := newBuilder(), map[key][]findingV1{}
	var row sessionV1
	for range h.Sessions.Entries {
		row = sessionV1{}
		if json.UnmarshalDecode(dec, &row) != nil || int(max(row.Created, row.Recent)) >= len(h.Devices) || !b.add(&slackapi.Session{
			UserID: row.User, TeamID: row.Team, SessionID: row.ID,
			Created: device(row.Created, row.CreatedIP), Recent: device(row.Recent, row.RecentIP),
		}) {
			return nil, false
		}
		if len(row.Findings) > 0 {
			aged[key{row.User, row.Team, b.identity(&b.records[len(b.records)-1])}] = row.Findings
		}
	}

	s = &Snapshot{Listing: h.Sessions.listing(), table: b.finish(), restored: true}
	for i := range s.records {
		r := &s.records[i]
		for _, f := range aged[key{s.users[r.user], s.teams[r.team], s.identity(r)}] {
			s.findings = append(s.findings, Finding{detect.Finding{Reason: detect.Reason(f.Reason), Detail: f.Detail}, f.Since.UnixNano(), uint32(i)})
		}
	}
	return s, true
}
