package policy

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"slack_session_exporter/internal/detect"
)

// This file finds the ignore rules that are valid, but cannot match what their author means.

// whyNothingMatches returns a warning on such a rule, or the empty string.
func whyNothingMatches(rule detect.IgnoreRule) string {
	if r := rule.Release; r.HasName() {
		hasOtherReason := rule.Reason != "" && rule.Reason != r.Reason().String()
		if hasOtherReason || rule.Finding != "" {
			return fmt.Sprintf("release: %s covers only the finding %s, which is no incident, so this rule matches nothing; remove the release, or the other reason or finding", r, r.Reason())
		}
	}
	if advice := adviceOnDetail(rule); advice != "" {
		return "this rule's detail " + advice
	}
	return ""
}

var pattern = regexp.MustCompile(`[*?]|^\s*[<>=~^]|\d\.x$|\d\+$|^[\d.]+ ?(-|\.\.) ?\d+\.[\d.]+$`)

// LooksLikePattern reports whether a text is a wildcard or a range, such as 4.46.*, 4.x, <4.40 or 4.20-4.40.
func LooksLikePattern(text string) bool { return pattern.MatchString(strings.ToLower(text)) }

const useRelease = "to cover every patch of a release, write its name in place of the detail, as in release: "

// adviceOnDetail returns the rest of a sentence that starts with the rule's detail, or the empty string if that may match.
func adviceOnDetail(rule detect.IgnoreRule) string {
	reason, hasReason := detect.ParseReason(rule.Reason)
	release, err := detect.ParseRelease(rule.Detail)
	switch {
	case rule.Detail == "":
		return ""
	case LooksLikePattern(rule.Detail):
		return "is compared letter for letter, with no wildcards or ranges; copy it from the page, or, " + useRelease + exampleRelease(reason)
	case err == nil && (!hasReason || reason.Spec().Hygiene):
		return "is a release, which no finding has as its detail; " + useRelease + release.String()
	case !hasReason && strings.Contains(rule.Detail, " to "):
		return `is written as in an alert; the page has "` + detect.Arrow + `" in place of " to "`
	case !hasReason, canBeDetail(reason, rule.Detail):
		return ""
	case reason.Spec().Hygiene:
		return "is not a whole version, so this rule matches nothing; copy the version from the page, or, " + useRelease + exampleRelease(reason)
	}
	return fmt.Sprintf("is none that %s can have, so this rule matches nothing; copy it from the page, where it looks like %q", reason, exampleDetails[reason])
}

func exampleRelease(reason detect.Reason) string {
	if reason == detect.OutdatedClient {
		return "desktop 4.20"
	}
	return "ios 18"
}

var exampleDetails = [detect.ReasonCount]string{
	detect.OSChanged: "macos -> windows", detect.ClientChanged: "desktop -> chromium", detect.ClientDowngraded: "4.52.1 -> 4.50.1",
	detect.RareOS: "freebsd", detect.NewOSForUser: "windows", detect.DisallowedOS: "windows",
	detect.DisallowedNetwork: "AS64496", detect.ImpossibleTravel: "NL -> BR",
}

// canBeDetail reports whether a finding of the reason can have a detail, which is in lower case.
func canBeDetail(reason detect.Reason, detail string) bool {
	if spec := reason.Spec(); !spec.Change && spec.Subject != detect.AboutJourney {
		return canBeSide(reason, detail)
	}
	before, after, hasArrow := strings.Cut(detail, detect.Arrow)
	return hasArrow && canBeSide(reason, before) && canBeSide(reason, after)
}

// canBeSide is canBeDetail for one side of a change, or for the whole detail of any other finding.
func canBeSide(reason detect.Reason, text string) bool {
	switch reason.Spec().Subject {
	case detect.AboutFamily:
		family, _ := detect.Family(text)
		return family == text
	case detect.AboutKind:
		return detect.ParseKind(text).String() == text
	case detect.AboutJourney:
		return len(text) == len("NL")
	case detect.AboutPlace:
		// What is no network may be a country, a flag or the name of a list. A range has the detail disallowed_networks.
		networks, err := ParseNetwork(text)
		return errors.Is(err, ErrNoEntry) || err == nil && networks[0].ASN != 0
	}
	return reason == detect.UnrecognizedClient || canBeVersion(reason, text)
}

// canBeVersion reports whether a text can be the whole version that an OS or a known client reports.
func canBeVersion(reason detect.Reason, text string) bool {
	v, _ := detect.ParseVersion(text)
	if reason == detect.OutdatedOS {
		return v != detect.Version{}
	}
	// A browser reports two numbers or more, and an app three or more.
	client := detect.Describe(detect.Device{OS: detect.MacOS, ClientVersion: text})
	numbers := strings.Count(client.PlainVersion(), ".") + 1
	return numbers > 2 || numbers == 2 && client.Kind.Client() == "browser"
}
