package labelvalue

import (
	"cmp"
	"net/netip"
	"regexp"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/redact"
)

// This file makes the labels of alerts. A client chooses its own OS and version,
// and these labels end up in chat and mail. Escaping is not enough there: a bare
// host name becomes a link, and a sentence can give orders. So only what has a
// harmless shape is passed on.

var (
	plainSpelling = regexp.MustCompile(`^[A-Za-z]{2,9}( (OS|X|OS X|NT|Phone))?( ?\d{1,2})?$`)
	plainVersion  = regexp.MustCompile(`^\d{1,9}(\.\d{1,9}){0,4}`)
	notInAName    = regexp.MustCompile(`[^A-Za-z0-9_-]+`)
)

// OS returns a device's OS as Slack spells it, or else its family.
func OS(p *detect.Profile) string {
	if plainSpelling.MatchString(p.OS) && redact.Personal(p.OS) == p.OS {
		return p.OS
	}
	return plainFamily(p.Family)
}

func plainFamily(family string) string {
	if len(family) > 12 || notInAName.MatchString(family) || strings.ContainsAny(family, "_-") || hasID(family) {
		return Other
	}
	return cmp.Or(family, Unknown)
}

// hasID reports whether a family may hold one of Slack's IDs.
// A family is in lower case, where few IDs differ from a word.
func hasID(family string) bool {
	_, known := detect.Family(family)
	return !known && redact.Personal(family) != family
}

func plainNumber(version string) string {
	number := plainVersion.FindString(version)
	// Chrome's versions have the shape of an IP too, with 0 for the second number.
	if addr, err := netip.ParseAddr(number); number == "" || err == nil && addr.As4()[1] != 0 {
		return Other
	}
	return number
}

// plainName keeps the one ending of a list's name that is no top-level domain.
func plainName(name string) string {
	stem := strings.TrimSuffix(name, ".txt")
	return notInAName.ReplaceAllString(stem, "-") + name[len(stem):]
}

// Detail returns a finding's detail.
func Detail(reason detect.Reason, detail string) string {
	side := plainNumber
	switch reason.Spec().Subject {
	case detect.AboutFamily:
		side = plainFamily
	case detect.AboutKind, detect.AboutPlace, detect.AboutJourney:
		side = plainName
	case detect.AboutVersion:
	}
	if from, to, isChange := strings.Cut(detail, detect.Arrow); isChange && (reason.Spec().Change || reason.Spec().Subject == detect.AboutJourney) {
		return side(from) + " to " + side(to)
	}
	return side(detail)
}

// WaveDetails has the details of waves, each worked out once for all of its incidents.
type WaveDetails map[wave]string

type wave struct {
	reason detect.Reason
	detail string
}

// Of is like Detail. An empty detail stands for the shared wave of all further details.
func (w WaveDetails) Of(reason detect.Reason, detail string) string {
	key := wave{reason, detail}
	if _, known := w[key]; !known {
		w[key] = Other
		if detail != "" {
			w[key] = Detail(reason, detail)
		}
	}
	return w[key]
}
