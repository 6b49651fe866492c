package fleet

import (
	"cmp"
	"maps"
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
	spellings   tallies[spelling]
	shapes      tallies[string]
	kinds       tallies[detect.Kind]
	changes     tallies[change]
	findings    tallies[finding]
	whereabouts tallies[string]
}

type spelling struct{ os, family string }

// A change is from created to recent. Its verdict is a reason, or empty.
type change struct {
	fromFamily, toFamily string
	fromKind, toKind     detect.Kind
	verdict, detail      string
}

type finding struct {
	severity detect.Severity
	reason   detect.Reason
	byPolicy bool
}

func newSurvey(v *inventory.View) *survey {
	s, user := &survey{}, ""
	for session := range v.History.Sessions() {
		if session.Position == 0 || session.UserID() != user {
			s.users, user = s.users+1, session.UserID()
		}
		created, now := session.Created().Profile, session.Device()
		for _, d := range slices.Compact([]*detect.Platform{created.Platform, now.Platform}) {
			s.spellings.add(spelling{d.OS, v.Judge.Resolve(d.Family)}, s.users)
		}
		s.kinds.add(now.Kind, s.users)
		if now.Kind == detect.Unknown {
			s.shapes.add(shape(now.ClientVersion), s.users)
		}
		if !detect.IsPhone(created, now) && v.Databases.HasCountries() {
			s.whereabouts.add(whereabouts(v, session.Endpoints().To), s.users)
		}
		c := change{fromFamily: v.Judge.Resolve(created.Family), toFamily: v.Judge.Resolve(now.Family), fromKind: created.Kind, toKind: now.Kind}
		for f := range session.Findings {
			s.findings.add(finding{alertSeverity(v, &f), f.Reason, f.ByPolicy}, s.users)
			if f.Reason.Spec().Change {
				c.verdict = f.Reason.String()
			}
			// A downgrade's detail has the versions, which differ from user to user.
			if f.Reason.Spec().Change && f.Reason != detect.ClientDowngraded {
				c.detail = f.Detail
			}
		}
		if c.fromFamily != c.toFamily || c.fromKind != c.toKind || c.verdict != "" {
			s.changes.add(c, s.users)
		}
	}
	return s
}

// whereabouts returns two cells: where an owner is, and the severity of a journey from there.
func whereabouts(v *inventory.View, owner detect.Endpoint) string {
	switch {
	case owner.Place.Country == "":
		return "in no known country\tnone"
	case v.History.IsSharedAddress(owner.IP), v.History.IsMobile(owner.Place):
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

// tallies count sessions and distinct users, given one user's sessions after another's.
type tallies[K comparable] map[K]tally

type tally struct{ sessions, users, lastUser, order int }

func (t *tallies[K]) add(key K, user int) {
	if *t == nil {
		*t = tallies[K]{}
	}
	count, known := (*t)[key]
	if !known {
		count.order = len(*t)
	}
	if count.lastUser != user {
		count.users, count.lastUser = count.users+1, user
	}
	count.sessions++
	(*t)[key] = count
}

// ranked returns the keys, those of the most users first.
func (t tallies[K]) ranked() []K {
	return slices.SortedFunc(maps.Keys(t), func(a, b K) int { return cmp.Or(t[b].users-t[a].users, t[a].order-t[b].order) })
}
