package state

import (
	"maps"
	"slices"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/listing"
)

// A lineWriter writes nothing after its first error.
type lineWriter struct {
	enc *jsontext.Encoder
	err error
}

func writeLine[T any](w *lineWriter, line *T) {
	if w.err == nil {
		w.err = json.MarshalEncode(w.enc, line, json.Deterministic(true))
	}
}

// isStored leaves out what the next step finds again just as it is.
func isStored(f *history.Finding) bool { return !f.Reason.Spec().Hygiene || !f.Since.IsZero() }

func writeV2(enc *jsontext.Encoder, c *Content) error {
	h, w := c.History, &lineWriter{enc: enc}
	writeLine(w, new(newHeaderV2(c)))
	var session sessionV1
	for s := range h.Snapshot.Sessions() {
		session = sessionV1{User: s.UserID(), Team: s.TeamID(), ID: s.ID(), CreatedIP: s.Created().IP, RecentIP: s.Recent().IP}
		session.Created, session.Recent = s.DeviceNumbers()
		writeLine(w, &session)
	}
	if d := c.Directory; d != nil {
		for _, id := range d.IDs() {
			m := d.Member(id)
			writeLine(w, &memberV1{id, m.Name, m.Email, m.Role.String(), m.Workspaces})
		}
	}
	for f := range h.Findings() {
		if isStored(&f) {
			writeLine(w, new(newFindingV2(&f)))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(h.Gone())) {
		g := h.Gone()[key]
		row := goneV2{Key: key, At: g.At.UTC(), Last: newSightingV2(detect.Endpoint{Profile: g.Device, IP: g.IP}), JustMissed: g.JustMissed}
		for _, f := range g.Hygiene {
			row.Hygiene = append(row.Hygiene, newVerdictV2(f.Finding, f.Since))
		}
		writeLine(w, &row)
	}
	for _, user := range slices.Sorted(maps.Keys(h.Lapsed())) {
		for _, l := range h.Lapsed()[user] {
			writeLine(w, &lapseV2{user, l.Family, l.LastSeen.UTC()})
		}
	}
	return w.err
}

func newHeaderV2(c *Content) headerV2 {
	h := c.History
	header := headerV2{Teams: c.Organisation.Teams, TeamsToken: c.Organisation.TokenFingerprint, Scraped: c.Scraped, Gone: len(h.Gone())}
	header.Sessions = newListingV1(h.Snapshot.Info, h.Snapshot.Len())
	header.Devices = make([][4]string, len(h.Snapshot.Devices()))
	for i, p := range h.Snapshot.Devices() {
		header.Devices[i] = [4]string{p.Hardware, p.OS, p.OSVersion, p.ClientVersion}
	}
	if d := c.Directory; d != nil {
		header.Directory, header.Names, header.NamesOK = new(newListingV1(d.Info, d.Len())), d.Names, d.NamesCurrent
	}
	for f := range h.Findings() {
		if isStored(&f) {
			header.Findings++
		}
	}
	for _, lapses := range h.Lapsed() {
		header.Lapsed += len(lapses)
	}
	return header
}

func newListingV1(l listing.Info, entries int) listingV1 {
	return listingV1{l.At.UTC(), int64(l.Duration), l.Pages, entries, l.TokenFingerprint}
}

func newVerdictV2(f detect.Finding, since time.Time) verdictV2 {
	return verdictV2{f.Reason.String(), f.Detail, f.Severity.String(), f.ByPolicy, since.UTC()}
}

func newSightingV2(s detect.Endpoint) sightingV2 {
	return sightingV2{s.Hardware, s.OS, s.OSVersion, s.ClientVersion, s.IP}
}

func newFindingV2(f *history.Finding) findingV2 {
	e := &f.Evidence
	row := findingV2{
		User: e.User, Team: e.Team, Identity: e.Identity, NoID: f.SessionID == 0, verdictV2: newVerdictV2(f.Finding, f.Since),
		Family: f.Family, State: f.State.String(), Rated: f.Rated.String(), Role: f.Role.String(), FirstSeen: f.FirstSeen.UTC(),
	}
	if !f.AsListed {
		row.Evidence = &evidenceV2{newSightingV2(e.From), newSightingV2(e.To), f.LastSeen.UTC(), f.Listed.UTC(), f.Closed.UTC()}
	}
	return row
}
