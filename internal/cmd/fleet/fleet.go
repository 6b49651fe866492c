// Package fleet is check --fleet: it says how well the detector fits one
// organisation. Its report names no user, session, team or IP, so that it can go
// into a bug report.
package fleet

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/redact"
)

// These keep the report to a screen or two.
const maxRows, maxRunes = 15, 32

type report struct {
	*survey
	*tabwriter.Writer
	judge *detect.Judge
}

// Report writes the report on a view that has a snapshot.
func Report(w io.Writer, v *inventory.View) error {
	r := report{newSurvey(v), tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), v.Judge}
	fmt.Fprintf(r, "%d sessions of %d users.\n", v.Snapshot.Len(), r.users)
	if warning := v.DirectoryWarning(); warning != "" {
		fmt.Fprintf(r, "\nWarning: %s.\n", warning)
	}
	r.systems()
	r.clients()
	r.moves()
	r.travel(v.Databases.HasCountries())
	r.minimums(v)
	r.alerts()
	r.habits()
	return r.Flush()
}

// A client chooses its own OS, and can put anything in it.
func shown(text string) string {
	runes := []rune(format.Printable(redact.Personal(text)))
	if len(runes) > maxRunes {
		return string(runes[:maxRunes]) + "…"
	}
	return string(runes)
}

// A family that we do not know is a spelling run together, in which redact.Personal would
// miss an address. Its spelling is in the first table.
func shownFamily(family string) string {
	_, known := detect.Family(family)
	mayHideSomething := strings.ContainsAny(family, "0123456789") || len(family) > 12 || shown(family) != family
	if !known && mayHideSomething {
		return "(its own)"
	}
	return familyName(family)
}

func (r report) table(title, heading string, rows []string) {
	fmt.Fprintf(r, "\n%s\n", title)
	if len(rows) == 0 {
		fmt.Fprintln(r, "  none")
		return
	}
	for _, row := range slices.Concat([]string{heading}, rows[:min(len(rows), maxRows)]) {
		fmt.Fprintf(r, "  %s\n", row)
	}
	if len(rows) > maxRows {
		fmt.Fprintf(r, "  and %d more\n", len(rows)-maxRows)
	}
}

func (r report) systems() {
	var rows []string
	for _, s := range r.spellings.Ranked() {
		family := shownFamily(s.family)
		if _, known := detect.Family(s.family); !known && s.family != "" {
			family += " (not a known family)"
		}
		rows = append(rows, fmt.Sprintf("%s\t%d\t%s", cmp.Or(shown(s.os), "(none)"), r.spellings.Users(s), family))
	}
	r.table("Spellings of os", "OS\tUSERS\tTAKEN FOR", rows)
}

func (r report) clients() {
	references := maps.Collect(r.judge.References)
	var kinds, shapes []string
	for _, kind := range r.kinds.Ranked() {
		kinds = append(kinds, fmt.Sprintf("%s\t%d\t%s", kind, r.kinds.Users(kind), cmp.Or(references[kind], "none, so not compared")))
	}
	r.table("Kinds of client", "KIND\tUSERS\tREFERENCE VERSION", kinds)
	for _, shape := range r.shapes.Ranked() {
		// A shape has no content to redact, though it may look like an address.
		runes := []rune(format.Printable(shape))
		shapes = append(shapes, fmt.Sprintf("%s\t%d", strings.ReplaceAll(string(runes[:min(len(runes), maxRunes)]), "9", "N"), r.shapes.Users(shape)))
	}
	r.table("Version shapes that were not understood (N is a digit, a is a word)", "SHAPE\tUSERS", shapes)
}

func (r report) moves() {
	changes := r.changes.Ranked()
	// The table is cut short, so the changes that are findings come first.
	slices.SortStableFunc(changes, func(a, b change) int { return min(len(b.reason), 1) - min(len(a.reason), 1) })
	var rows []string
	for _, c := range changes {
		rows = append(rows, fmt.Sprintf("%s %s\t%s %s\t%d\t%s",
			shownFamily(c.fromFamily), c.fromKind, shownFamily(c.toFamily), c.toKind, r.changes.Users(c), cmp.Or(c.reason, "none")))
	}
	r.table("Changes from created to recent", "CREATED\tRECENT\tUSERS\tFINDING", rows)
}

// One listing shows no journey, so this says on how many sessions one would be found.
func (r report) travel(hasCountries bool) {
	const title = "Sessions on computers, and what impossible_travel would be for a thief abroad"
	if !hasCountries {
		fmt.Fprint(r, "\nWith no --geoip.database of countries, impossible_travel is off, so a thief who copies the User-Agent is not found.\n")
		return
	}
	var rows []string
	for _, where := range r.whereabouts.Ranked() {
		rows = append(rows, fmt.Sprintf("%s\t%d", where, r.whereabouts.Sessions(where)))
	}
	r.table(title, "THE OWNER IS\tFINDING\tSESSIONS", rows)
}

func (r report) alerts() {
	findings := r.findings.Ranked()
	slices.SortStableFunc(findings, func(a, b finding) int { return cmp.Compare(b.severity, a.severity) })
	var today, later []string
	for _, f := range findings {
		row := fmt.Sprintf("%s\t%s\t%d", f.severity, f.reason, r.findings.Sessions(f))
		if f.byPolicy || f.reason.Spec().AlertsWhileOpen {
			today = append(today, row)
		} else {
			later = append(later, row)
		}
	}
	const heading = "SEVERITY\tREASON\tSESSIONS"
	r.table("What would alert today", heading, today)
	r.table("Findings that stay quiet as the baseline; a new one like them would alert", heading, later)
}

func (r report) habits() {
	var rules []string
	for _, c := range r.changes.Ranked() {
		isCommonFinding := c.reason != "" && r.judge.IsCommon(r.changes.Users(c))
		canBeShown := shownFamily(c.fromFamily) == familyName(c.fromFamily) && shownFamily(c.toFamily) == familyName(c.toFamily)
		if !isCommonFinding || !canBeShown || len(rules) == maxRows {
			continue
		}
		rule := fmt.Sprintf("reason: %s, client: %s", c.reason, c.toKind)
		if c.toFamily != "" {
			rule += ", os: " + strconv.Quote(c.toFamily)
		}
		if c.detail != "" {
			rule += ", detail: " + strconv.Quote(c.detail)
		}
		if !slices.Contains(rules, rule) {
			rules = append(rules, rule)
		}
	}
	if len(rules) == 0 {
		fmt.Fprintln(r, "\nNo change of OS or client is shown by so many users that an ignore rule is suggested.")
		return
	}
	fmt.Fprint(r, "\nMany users show each of these changes, so it may be harmless: for example, they may all use one\n",
		"export tool that poses as Chrome. Ask a few of them first, since a rule also hides each theft\n",
		`that looks the same. To have a line end, put until: "YYYY-MM-DD" inside its braces, after a comma.`, "\n",
		"Then paste this into the policy file:\n\nignore:\n")
	for _, rule := range rules {
		fmt.Fprintf(r, "  - {%s}\n", rule)
	}
}
