// Package ocsf turns a change of an incident into a line of JSON: a Detection Finding of OCSF 1.8.0.
package ocsf

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/prometheus/common/version"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/labelvalue"
)

// A Source holds what an event needs in addition to its incident.
type Source struct {
	// Directory may be nil, and PagesURL empty.
	Directory *directory.Directory
	PagesURL  string
	// Simulated is set for the demo.
	Simulated bool
}

// Lines returns the event of an incident's last change, which stands for all changes after the generation
// since. If the incident also opened in that time, its Create comes first, because a playbook waits for that.
func (src Source) Lines(in *history.Incident, since int) ([][]byte, error) {
	changes := in.Changes
	var events []detectionFinding
	if changes.First > since {
		events = append(events, src.created(in))
	}
	if changes.Count > 1 {
		events = append(events, src.changed(in))
	}
	var lines [][]byte
	for _, e := range events {
		// Some readers end a line at U+2028 too.
		line, err := json.Marshal(&e, jsontext.EscapeForJS(true), jsontext.AllowInvalidUTF8(true))
		if err != nil {
			return nil, err
		}
		lines = append(lines, append(line, '\n'))
	}
	return lines, nil
}

func (src Source) created(in *history.Incident) detectionFinding {
	about, at := in.ChangedBy(), in.Changes.LastAt
	if in.Changes.Count > 1 {
		first := slices.IndexFunc(in.Sightings, func(s history.Sighting) bool { return s.Verdict != detect.Ignored })
		about = &in.Sightings[max(first, 0)]
		at = about.FirstSeen
	}
	e := src.event(in, about, create, statuses[history.Open], at)
	e.Metadata.UID = uid(in, "1", in.Changes.FirstAbout)
	return e
}

func (src Source) changed(in *history.Incident) detectionFinding {
	activity := closeActivity
	if in.State == history.Open {
		activity = update
	}
	e := src.event(in, in.ChangedBy(), activity, statuses[in.State], in.Changes.LastAt)
	e.StatusDetail = whyClosed(in)
	// A replica that started later has a different count, so the count alone could give two changes one uid.
	e.Metadata.UID = uid(in, fmt.Sprint(in.Changes.Count, " ", in.State, " ", e.SeverityID), in.Changes.LastAbout)
	return e
}

// uid returns an event's ID. It has no time in it, so that a SIEM can drop a repeat or a
// replica's copy. It does not read the sightings, which can change before the event is written.
func uid(in *history.Incident, change string, about uint32) string {
	sum := sha256.Sum256(fmt.Append(nil, change, " ", about))
	return fmt.Sprintf("%s-%x", in.ID, sum[:6])
}

// The link to a page is left out if it is longer than this.
const maxURLBytes = 500

func (src Source) event(in *history.Incident, about *history.Sighting, activity, status enum, at history.Instant) detectionFinding {
	f := in.AsFinding()
	_, alerts := in.Alert()
	severity := severities[f.EffectiveSeverity]
	e := detectionFinding{
		ClassUID: classUID, ClassName: "Detection Finding", CategoryUID: categoryUID,
		ActivityID: activity.id, ActivityName: activity.name, TypeUID: classUID*100 + activity.id,
		Time: at.Time().UnixMilli(), SeverityID: severity.id, Severity: severity.name, StatusID: status.id, Status: status.name, IsAlert: alerts,
		Message:  src.message(in, about),
		Metadata: metadata{Version: "1.8.0", TenantUID: text(in.Key.Team), Product: product{productName, productName, version.Version}},
		FindingInfo: findingInfo{
			UID: f.ID(), Title: src.title(f.Reason), Desc: text(about.Detail), Types: []string{f.Reason.String()},
			FirstSeenTime: f.FirstSeen.UnixMilli(), LastSeenTime: f.LastSeen.UnixMilli(), ModifiedTime: at.Time().UnixMilli(),
		},
		Evidences: []evidence{newEvidence("to", about.To()), newEvidence("from", about.From())},
	}
	if src.PagesURL != "" && len(src.PagesURL) <= maxURLBytes {
		e.FindingInfo.SrcURL = src.PagesURL + "/findings/" + f.ID()
	}
	e.Evidences[0].Actor = src.actor(&f)
	e.Observables = observables(&e.Evidences[0])
	return e
}

// OCSF accepts an e-mail address only in this shape.
var emailShape = regexp.MustCompile(`^[\w!#$%&'*+/=?^{|}~.-]+@[a-zA-Z0-9-]+\.[a-zA-Z0-9.-]+$`)

func (src Source) actor(f *history.Finding) actor {
	member := src.Directory.Member(f.Evidence.User)
	a := actor{User: user{UID: text(cmp.Or(f.Evidence.User, labelvalue.Unknown)), FullName: text(member.Name)}}
	if email := text(member.Email); emailShape.MatchString(email) {
		a.User.EmailAddr = email
	}
	if f.Role.Privileged() {
		a.User.TypeID = adminUser
	}
	if f.SessionID != 0 {
		a.Session.UID = strconv.FormatUint(f.SessionID, 10)
	}
	return a
}

func newEvidence(name string, at detect.Endpoint) evidence {
	e := evidence{Name: name, Data: device{ClientVersion: text(at.ClientVersion), Hardware: text(at.Hardware)}}
	ip := detect.ParseIP(at.IP)
	if ip.IsValid() {
		e.SrcEndpoint = endpoint{IP: ip.String(), Location: location{text(at.Place.Country)}}
	}
	if ip.IsValid() && at.Place.ASN != 0 {
		e.SrcEndpoint.AutonomousSystem = autonomousSystem{at.Place.ASN, text(at.Place.Network)}
	}
	if ip.IsValid() && at.OS != "" {
		e.SrcEndpoint.OS = system{text(at.OS), osTypes[at.Family], text(at.OSVersion)}
	} else {
		e.Data.OS = text(at.OS)
		e.Data.OSVersion = text(at.OSVersion)
	}
	return e
}

func observables(to *evidence) []observable {
	all := []observable{
		{"evidences[0].actor.user.uid", userObservable, to.Actor.User.UID},
		{"evidences[0].actor.user.email_addr", emailObservable, to.Actor.User.EmailAddr},
		{"evidences[0].src_endpoint.ip", ipObservable, to.SrcEndpoint.IP},
	}
	return slices.DeleteFunc(all, func(o observable) bool { return o.Value == "" })
}
