package state

import (
	"github.com/go-json-experiment/json/jsontext"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/snapshot"
)

// isStoredHygiene reports whether a hygiene finding is saved, which
// only those that alert are. The next step finds the others again.
func isStoredHygiene(f *history.Finding) bool {
	return f.Reason.Spec().Hygiene && (!f.NewsAt.IsZero() || f.ByPolicy)
}

func writeV7(enc *jsontext.Encoder, c *Content) error {
	h, w := c.History, &lineWriter{enc: enc}
	writeLine(w, new(newHeaderV6(c)))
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
		if !f.Reason.Spec().Hygiene {
			writeLine(w, new(newIncidentV4(f.Incident())))
		}
	}
	for f := range h.Findings() {
		if isStoredHygiene(&f) {
			writeLine(w, &hygieneV3{keyV3(f.Evidence.Key), newHygieneBodyV3(history.HygieneFinding{Finding: f.Finding, NewsAt: f.NewsAt, Role: f.Role}), f.EffectiveSeverity.String()})
		}
	}
	writeMemory(w, &h.Memory)
	writeFormerReleases(w, h.FormerReleases)
	return w.err
}

func newHeaderV4(c *Content) headerV4 {
	header := headerV4{headerV3: newHeaderV3(c), Generation: c.Generation, LastWritten: c.LastWritten}
	for _, d := range c.Doubts {
		header.Doubts = append(header.Doubts, doubtV4{d.At.UTC(), d.Sessions, d.Pages, d.Lacks})
	}
	for _, r := range c.Raised {
		header.Raised = append(header.Raised, raisedV4{r.Series, r.OverAt.UTC()})
	}
	return header
}

func newHeaderV3(c *Content) headerV3 {
	h := c.History
	header := headerV3{
		Teams: c.Organisation.Teams, TeamsToken: c.Organisation.TokenFingerprint, Latest: h.Latest.UTC(), Scraped: c.Scraped.UTC(),
		Gone: len(h.Missing), Grants: len(h.OwnAlerts), Trails: len(h.Travel.Trails),
	}
	for _, size := range c.Sizes {
		header.Sizes = append(header.Sizes, sizeV3{size.At.UTC(), size.Sessions})
	}
	header.Sessions = newListingV1(h.Snapshot.Info, h.Snapshot.Len())
	header.Devices = make([][4]string, len(h.Snapshot.Devices()))
	for i, p := range h.Snapshot.Devices() {
		header.Devices[i] = [4]string{p.Hardware, p.OS, p.OSVersion, p.ClientVersion}
	}
	if d := c.Directory; d != nil {
		header.Directory = new(newListingV1(d.Info, d.Len()))
		header.Names = d.Names
		header.NamesOK = d.NamesCurrent
	}
	for f := range h.Findings() {
		if !f.Reason.Spec().Hygiene {
			header.Incidents++
		} else if isStoredHygiene(&f) {
			header.Hygiene++
		}
	}
	for _, families := range h.FormerFamilies {
		header.Lapsed += len(families)
	}
	return header
}

func newListingV1(l snapshot.Info, entries int) listingV1 {
	return listingV1{l.At.UTC(), int64(l.Duration), l.Pages, entries, l.TokenFingerprint}
}

func newHygieneBodyV3(f history.HygieneFinding) hygieneBodyV3 {
	return hygieneBodyV3{findingBodyV2{f.Reason.String(), f.Detail, f.Severity.String(), f.ByPolicy, f.NewsAt.UTC()}, f.Role.String()}
}

func newEndpointV2(s detect.Endpoint) endpointV2 {
	return endpointV2{s.Hardware, s.OS, s.OSVersion, s.ClientVersion, s.IP}
}

func newPlaceV3(p detect.Place) placeV3 { return placeV3{p.Country, p.ASN, p.Network, p.Flags.Names()} }

func newIncidentV4(in *history.Incident) incidentV4 {
	row := incidentV4{incidentV3: incidentV3{
		ID: string(in.ID[:]), keyV3: keyV3(in.Key), NoID: in.NoID, Reason: in.Reason.String(), Family: in.Family.Value(),
		State: in.State.String(), Role: in.Role.String(), Misses: in.TimesMissing, Alerted: in.Alerted,
		Listed: in.LastListed.Time().UTC(), Closed: in.ClosedAt.Time().UTC(),
	}}
	c := in.Changes
	row.Changes = changesV4{c.Count, c.First, c.Last, c.LastAt.Time().UTC(), c.LastWasNews, c.FirstAbout, c.LastAbout}
	if a, alerts := in.Alert(); alerts {
		row.Alert = &alertV3{a.InWave, a.Detail, a.Severity.String()}
	}
	for _, s := range in.Sightings {
		from, to := s.From(), s.To()
		row.Sightings = append(row.Sightings, sightingV4{StrangersNetwork: s.AtStrangersAddress, sightingV3: sightingV3{
			From: newEndpointV2(from), To: newEndpointV2(to), FromPlace: newPlaceV3(from.Place), ToPlace: newPlaceV3(to.Place),
			Detail: s.Detail, Severity: s.Severity.String(), Rated: s.EffectiveSeverity.String(), Verdict: s.Verdict.String(), Habit: s.Habit, Stranger: s.SuspectIP,
			FirstSeen: s.FirstSeen.Time().UTC(), LastSeen: s.LastSeen.Time().UTC(), Since: s.NewsAt.Time().UTC(),
		}})
	}
	return row
}
