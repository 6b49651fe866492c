package fleet

import (
	"fmt"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/policy"
)

// This file says what each minimum version of the policy can see. Slack's real formats are not known, so one may be blind.

// causes say why a session cannot be judged.
var causes = [detect.ComparisonCount]string{
	detect.Frozen:        "in a browser, which hides its OS version",
	detect.NoVersion:     "with a missing or unreadable version",
	detect.TooFewNumbers: "with too few numbers in the version",
	detect.Unrecognised:  "with an OS or client that is not recognised",
}

func compareAll(v *inventory.View, m policy.MinimumKey) (sessions [detect.ComparisonCount]int) {
	for s := range v.History.Snapshot.Sessions() {
		if endpoints := s.Endpoints(); m.Family != "" {
			sessions[v.Judge.CompareOS(&endpoints, m.Family)]++
		} else {
			sessions[v.Judge.CompareClient(&endpoints, m.Kinds)]++
		}
	}
	return sessions
}

// minimums has a row for each, however many there are.
func (r report) minimums(v *inventory.View) {
	minimums := v.Files.Policy.MinimumKeys
	if len(minimums) == 0 {
		return
	}
	fmt.Fprint(r, "\nSessions by each minimum version of the policy. One that cannot be judged raises no alert.\n")
	fmt.Fprint(r, "  MINIMUM\tVALUE\tBELOW\tMEET IT\tCANNOT BE JUDGED\n")
	for _, m := range minimums {
		sessions := compareAll(v, m)
		key := "minimum_client_version." + m.Name
		if m.Family != "" {
			key = "minimum_os_version." + shownFamily(m.Family)
		}
		fmt.Fprintf(r, "  %s\t%s\t%d\t%d\t%s\n", key, versions(v, m), sessions[detect.Below], sessions[detect.Meets], unjudged(sessions))
	}
}

// versions returns a key's minimums, with the oldest first.
func versions(v *inventory.View, m policy.MinimumKey) string {
	var texts []string
	for _, minimum := range v.Judge.Minimums()[m.Products()[0]] {
		texts = append(texts, minimum.Text)
	}
	return strings.Join(texts, ", ")
}

// unjudged returns the number of sessions that cannot be judged, with the number for each cause.
func unjudged(sessions [detect.ComparisonCount]int) string {
	total := 0
	var parts []string
	for comparison, cause := range causes {
		if n := sessions[comparison]; cause != "" && n > 0 {
			total += n
			parts = append(parts, fmt.Sprint(n, " ", cause))
		}
	}
	if total == 0 {
		return "0"
	}
	return fmt.Sprintf("%d (%s)", total, strings.Join(parts, "; "))
}
