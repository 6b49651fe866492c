package state

import (
	"unique"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/labelvalue"
)

// This file reads format 5, and so the lines that the formats from 3 on have in common.

func readV5(lines *lineReader) *Content {
	var header headerV5
	readLine(lines, &header)
	return withUsualPhones(header.readBody(lines, func(*incidentV4) {}, header.readCommon))
}

// readBody reads the lines after the header. The formats from 3 on differ only in what the two functions do.
func (h *headerV4) readBody(lines *lineReader, fillIn func(*incidentV4), readCommon func(*lineReader, *history.Memory)) *Content {
	r := h.readSessions(lines)
	d := h.readDirectory(lines)
	devices := profiles{}
	h.readFindings(lines, r, devices, fillIn)
	memory := h.readMemory(lines, devices, readCommon)
	if lines.failed {
		return nil
	}
	c := &Content{History: r.Finish(memory), Directory: d, Organisation: Organisation{h.Teams, h.TeamsToken}, Scraped: h.Scraped}
	c.Generation = h.Generation
	c.LastWritten = h.LastWritten
	for _, size := range h.Sizes {
		c.Sizes = append(c.Sizes, Size(size))
	}
	for _, d := range h.Doubts {
		c.Doubts = append(c.Doubts, Doubt{d.At, d.Sessions, d.Pages, d.Lacks})
	}
	for _, r := range h.Raised {
		c.Raised = append(c.Raised, RaisedSeries(r))
	}
	return c
}

func (h *headerV3) readFindings(lines *lineReader, r history.Restorer, devices profiles, fillIn func(*incidentV4)) {
	readLines(lines, h.Incidents, func(row *incidentV4) bool {
		fillIn(row)
		in, ok := row.incident(devices)
		if ok {
			r.AddIncident(in)
		}
		return ok
	})
	readLines(lines, h.Hygiene, func(row *hygieneV3) bool {
		f, ok := row.hygiene()
		effective := detect.ParseSeverity(row.Rated)
		return ok && effective != 0 && r.AddHygiene(detect.Key(row.keyV3), f, effective)
	})
}

func (row *hygieneBodyV3) hygiene() (history.HygieneFinding, bool) {
	f, ok := row.finding()
	return history.HygieneFinding{Finding: f, NewsAt: row.Since, Role: directory.ParseRole(row.Role)}, ok && f.Reason.Spec().Hygiene
}

func (row *incidentV4) incident(devices profiles) (*history.Incident, bool) {
	reason, knownReason := detect.ParseReason(row.Reason)
	state, knownState := history.ParseState(row.State)
	in := &history.Incident{
		Key: detect.Key(row.keyV3), Reason: reason, Family: unique.Make(row.Family), State: state, Role: directory.ParseRole(row.Role),
		NoID: row.NoID, TimesMissing: row.Misses, Alerted: row.Alerted, LastListed: history.InstantOf(row.Listed), ClosedAt: history.InstantOf(row.Closed),
	}
	copy(in.ID[:], row.ID)
	c := row.Changes
	in.Changes = history.Changes{
		Count: c.Count, First: c.First, Last: c.Last, LastAt: history.InstantOf(c.At), LastWasNews: c.News,
		FirstAbout: c.FirstAbout, LastAbout: c.LastAbout,
	}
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

func (row *sightingV4) sighting(devices profiles) (history.Sighting, bool) {
	from, to := devices.endpoint(row.From), devices.endpoint(row.To)
	from.Place = row.FromPlace.place()
	to.Place = row.ToPlace.place()
	verdict, knownVerdict := detect.ParseVerdict(row.Verdict)
	s := history.NewSighting(from, to)
	s.Detail = unique.Make(labelvalue.WithoutLineEnds(row.Detail)).Value()
	s.Verdict = verdict
	s.Habit = row.Habit
	s.SuspectIP = row.Stranger
	s.AtStrangersAddress = row.StrangersNetwork
	s.Severity = detect.ParseSeverity(row.Severity)
	s.EffectiveSeverity = detect.ParseSeverity(row.Rated)
	s.FirstSeen = history.InstantOf(row.FirstSeen)
	s.LastSeen = history.InstantOf(row.LastSeen)
	s.NewsAt = history.InstantOf(row.Since)
	return s, knownVerdict && s.Severity != 0 && s.EffectiveSeverity != 0
}

func (p placeV3) place() detect.Place {
	place := detect.Place{Country: p.Country, ASN: p.ASN, Network: p.Network}
	for _, name := range p.Flags {
		place.Flags |= detect.ParseFlag(name)
	}
	return place
}
