package policy

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
)

// This file reads the until of an ignore rule.

// dayLayouts have a space for each separator. The last two can read one text as two days.
var dayLayouts = []string{
	"2006 1 2", "20060102", "2006 Jan 2", "2006 January 2", "2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "2 1 2006", "1 2 2006",
}

// separators include the ending of 31st, and the last letter of Sept.
var separators = regexp.MustCompile(`(\d)(?:ST|ND|RD|TH)\b[-/., ]*|(SEP)T\b[-/., ]*|[-/., ]+`)

// readEnd returns when an ignore rule ends. A date with no time lasts to the end of that day.
func readEnd(n *yaml.Node) (time.Time, error) {
	text := strings.ToUpper(strings.TrimSpace(n.Value))
	for _, layout := range []string{time.RFC3339, time.DateTime, "2006-01-02T15:04:05", "2006-01-02 15:04"} {
		if end, err := time.Parse(layout, text); err == nil && !end.IsZero() {
			return end, nil
		}
	}
	var days []time.Time
	for _, layout := range dayLayouts {
		if day, err := time.Parse(layout, separators.ReplaceAllString(text, "$1$2 ")); err == nil && !slices.Contains(days, day) {
			days = append(days, day)
		}
	}
	switch len(days) {
	case 0:
		return time.Time{}, badValue(n, "is not a date; write year, month and day, as in 2027-01-31, and put a date that has a comma in quotes")
	case 1:
		return days[0].AddDate(0, 0, 1), nil
	}
	const inWords = "2 January 2006"
	return time.Time{}, badValue(n, "is not a date that means only one day: it is "+days[0].Format(inWords)+" in some countries and "+days[1].Format(inWords)+
		" in others; write "+days[0].Format(time.DateOnly)+" or "+days[1].Format(time.DateOnly))
}
