package policy

import (
	"cmp"
	"fmt"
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
	if end, isTime := parseTime(text); isTime {
		return end, nil
	}
	var days []time.Time
	for _, layout := range dayLayouts {
		if day, err := time.Parse(layout, separators.ReplaceAllString(text, "$1$2 ")); err == nil && !slices.Contains(days, day) {
			days = append(days, day)
		}
	}
	switch len(days) {
	case 0:
		return time.Time{}, badValue(n, `is not a date; write year, month and day, in quotes, as in "2027-01-31"`)
	case 1:
		return days[0].AddDate(0, 0, 1), nil
	}
	const inWords = "2 January 2006"
	return time.Time{}, badValue(n, "is not a date that means only one day: it is "+days[0].Format(inWords)+" in some countries and "+days[1].Format(inWords)+
		" in others; write "+days[0].Format(time.DateOnly)+" or "+days[1].Format(time.DateOnly)+", in quotes")
}

// timestamp matches a time as YAML defines it. The seconds may be left out too.
var timestamp = regexp.MustCompile(`^(\d{4}-\d\d?-\d\d?)(?:T|\s+)(\d\d?:\d\d)(:\d\d(?:\.\d+)?)?\s*(?:Z|UTC|([-+])(\d\d?):?(\d\d)?)?$`)

// parseTime reads a date with a time of day. One with no zone is in UTC.
func parseTime(text string) (t time.Time, ok bool) {
	parts := timestamp.FindStringSubmatch(text)
	if parts == nil {
		return t, false
	}
	date, clock, seconds := parts[1], parts[2], cmp.Or(parts[3], ":00")
	zone := fmt.Sprintf("%s%02s:%02s", cmp.Or(parts[4], "+"), parts[5], parts[6])
	t, err := time.Parse("2006-1-2 15:04:05-07:00", date+" "+clock+seconds+zone)
	return t, err == nil && !t.IsZero()
}
