package fleet

import (
	"cmp"
	"regexp"
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/labelvalue"
)

// A survey is one listing, counted.
type survey struct {
	users       int
	spellings   detect.UserCounts[spelling]
	shapes      detect.UserCounts[string]
	kinds       detect.UserCounts[detect.Kind]
	changes     detect.UserCounts[change]
	findings    detect.UserCounts[finding]
	whereabouts detect.UserCounts[string]
}

type spelling struct{ os, family string }

// A change is from created to recent. Its reason is empty if it is no finding.
type change struct {
	fromFamily, toFamily string
	fromKind, toKind     detect.Kind
	reason, detail       string
}

type finding struct {
	severity detect.Severity
	reason   detect.Reason
	byPolicy bool
}

func newSurvey(v *inventory.View) *survey {
	s := &survey{}
	for sessions := range v.History.Snapshot.ByUser() {
		s.users++
		for _, session := range sessions {
			s.add(v, v.History.WithFindings(session))
		}
	}
	return s
}

// add counts one session of the current user.
func (s *survey) add(v *inventory.View, session history.JudgedSession) {
	created, now := session.Created().Profile, session.Device()
	for _, d := range slices.Compact([]*detect.Platform{created.Platform, now.Platform}) {
		s.spellings.Add(spelling{d.OS, v.Judge.Resolve(d.Family)}, s.users)
	}
	s.kinds.Add(now.Kind, s.users)
	if now.Kind == detect.Unknown {
		s.shapes.Add(shape(now.ClientVersion), s.users)
	}
	if !detect.IsPhone(created, now) && v.Databases.HasCountries() {
		s.whereabouts.Add(whereabouts(v, session.Endpoints().To), s.users)
	}
	c := change{fromFamily: v.Judge.Resolve(created.Family), toFamily: v.Judge.Resolve(now.Family), fromKind: created.Kind, toKind: now.Kind}
	for f := range session.Findings {
		s.findings.Add(finding{alertSeverity(v, &f), f.Reason, f.ByPolicy}, s.users)
		if f.Reason.Spec().Change {
			c.reason = f.Reason.String()
		}
		// A downgrade's detail has the versions, which differ from user to user.
		if f.Reason.Spec().Change && f.Reason != detect.ClientDowngraded {
			c.detail = f.Detail
		}
	}
	if c.fromFamily != c.toFamily || c.fromKind != c.toKind || c.reason != "" {
		s.changes.Add(c, s.users)
	}
}

// whereabouts returns two cells: where an owner is, and the severity of a journey from there.
func whereabouts(v *inventory.View, owner detect.Endpoint) string {
	switch {
	case owner.Place.Country == "":
		return "in no known country\tnone"
	case v.History.Travel.IsSharedAddress(owner.IP), v.History.Travel.MayBeMisplaced(owner.Place):
		return "at a shared or mobile address\t" + v.Judge.SeverityOr(detect.ImpossibleTravel, detect.Info).String()
	}
	return "at an address of their own\t" + v.Judge.SeverityOr(detect.ImpossibleTravel, detect.Warning).String()
}

// What the policy forbids alerts by count, whoever has it.
func alertSeverity(v *inventory.View, f *history.Finding) detect.Severity {
	if f.ByPolicy {
		return v.Judge.SeverityOr(f.Reason, detect.Warning)
	}
	return f.EffectiveSeverity
}

var digits, letters = regexp.MustCompile(`\d`), regexp.MustCompile(`\pL+`)

// shape shows how a version is built, and nothing of what it says.
func shape(version string) string {
	if version == "" {
		return "(none)"
	}
	return letters.ReplaceAllString(digits.ReplaceAllString(version, "9"), "a")
}

func familyName(family string) string { return cmp.Or(family, labelvalue.Unknown) }
