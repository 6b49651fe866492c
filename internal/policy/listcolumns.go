package policy

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// This file reads a list with an entry in each line, and any columns beside it.

// A row is one line without its comment.
type row struct {
	number int
	// columns are its fields, and words those split at spaces unless they were in quotes.
	columns, words []string
	// isProse is set where only spaces divide it.
	isProse bool
}

var (
	comment = regexp.MustCompile(`#.*|(^|\s);.*|(^|[^:])//.*`)
	column  = regexp.MustCompile(`\s*(?:"([^"]*)"|([^,;|\t]*))[^,;|\t]*(?:[,;|\t]|$)`)
	// These are the spaces within an entry: "AS 1", "a - b" and "a / 24".
	spaceInEntry = regexp.MustCompile(`(?i)\b(ASN?) (\d+\b)|(\S) +([-/]) +([\d\[]|[[:xdigit:]]{4}:)`)
	plainWord    = regexp.MustCompile(`^\pL+[.:,!]?$`)
)

// These are a spreadsheet's quotes, and the marks of files that were joined.
const padding = " \t\n\"'\x1a\u00a0\u200b\ufeff"

func splitRow(number int, line string) row {
	r := row{number: number}
	// Most lines of most lists are one entry, and there can be a million.
	if bare := strings.TrimSuffix(line, "\n"); isBareEntry(bare) {
		r.columns = []string{bare}
		r.words = r.columns
		return r
	}
	line = strings.ReplaceAll(comment.ReplaceAllString(strings.Trim(line, "\n\ufeff"), "$1$2"), "\u00a0", " ")
	line = spaceInEntry.ReplaceAllString(line, "$1$2$3$4$5")
	for _, field := range column.FindAllStringSubmatch(strings.TrimSpace(line), -1) {
		text := strings.Trim(field[1]+field[2], padding)
		r.columns = append(r.columns, text)
		if field[1] != "" {
			r.words = append(r.words, text)
		} else {
			r.words = append(r.words, strings.Fields(text)...)
		}
	}
	if r.isProse = len(r.columns) == 1; r.isProse {
		r.columns = r.words
	}
	return r
}

// isBareEntry reports whether a line has only the characters of an address or a range, and no comment.
func isBareEntry(line string) bool {
	return line != "" && strings.Trim(line, "0123456789abcdef.:/") == "" && !strings.Contains(line, "//")
}

func (r row) errorf(err error) error { return fmt.Errorf("line %d: %w", r.number, err) }

// entries returns the ranges of a row, or else its AS numbers, which beside a range only say whose that is.
func (r row) entries() ([]entry, error) {
	var ranges, systems []entry
	var addresses []int
	for i, word := range r.words {
		switch e, err := parseEntry(word); {
		case err == nil && e.isAS():
			systems = append(systems, e)
		case err == nil:
			if ranges = append(ranges, e); isOneAddress(word) {
				addresses = append(addresses, i)
			}
		case looksLikeAddress(word):
			return nil, errBadEntry
		}
	}
	switch {
	case r.isSentence() && len(ranges)+len(systems) > 0:
		return nil, errors.New("this is a sentence, as in an error message; put the entry first, or commas between the columns")
	case len(ranges) == 0 && len(systems) < len(r.words):
		// A name may begin with another AS.
		return systems[:min(len(systems), 1)], nil
	case len(ranges) == 0:
		return systems, nil
	case len(addresses) < 2, len(addresses) == 2 && parseAddress(r.words[addresses[0]]).Is4() != parseAddress(r.words[addresses[1]]).Is4():
		return ranges, nil
	case len(addresses) > 2, addresses[1] != addresses[0]+1:
		return nil, errors.New("of these addresses, any could be the entry; keep only the column that is meant, or a start beside an end")
	}
	span, err := parseSpan(r.words[addresses[0]], r.words[addresses[1]])
	isAddress := func(e entry) bool { return len(e) == 1 && e[0].Range.IsSingleIP() }
	return append(slices.DeleteFunc(ranges, isAddress), span), err
}

func (r row) isSentence() bool {
	words := len(slices.DeleteFunc(slices.Clone(r.words), func(word string) bool { return !plainWord.MatchString(word) }))
	return r.isProse && words >= 3 && plainWord.MatchString(r.words[0])
}

// A table is the rows of one list.
type table struct {
	rows []row
	// heading is the last row before the first that has an entry, if there is one.
	heading row
	// last is the text of the last line if no line break ends it.
	last string
}

func readColumnList(text string) (entries []entry, err error) {
	var t table
	number := 0
	for line := range strings.Lines(text) {
		number++
		r := splitRow(number, line)
		if t.last = ""; len(r.words) == 0 {
			continue
		}
		if strings.HasPrefix(r.words[0], "<") {
			return nil, r.errorf(errors.New("this is HTML, such as an error page, and no list"))
		}
		if t.rows = append(t.rows, r); !strings.HasSuffix(line, "\n") {
			t.last = line
		}
	}
	filled, entries, err := t.read(row.entries)
	if err == nil && len(filled) == 0 && len(t.rows) > 0 {
		filled, entries, err = t.readBareNumbers()
	}
	if err != nil || len(t.rows) == 0 {
		return nil, err
	}
	return entries, errors.Join(t.checkOtherRows(filled), t.checkEnd(filled), t.checkLengths(filled))
}

// read returns the rows that have entries, and those.
func (t *table) read(entriesOf func(row) ([]entry, error)) (filled []row, entries []entry, err error) {
	for _, r := range t.rows {
		found, err := entriesOf(r)
		switch {
		case err != nil:
			return nil, nil, r.errorf(err)
		case len(found) > 0:
			filled, entries = append(filled, r), append(entries, found...)
		case len(filled) == 0:
			t.heading = r
		}
	}
	return filled, entries, nil
}

// readBareNumbers is for a list with no other entries, whose numbers may then be ASes.
func (t *table) readBareNumbers() (filled []row, entries []entry, err error) {
	first := slices.IndexFunc(t.rows, func(r row) bool { return slices.ContainsFunc(r.columns, isNumber) && !r.isSentence() })
	if first < 0 {
		return nil, nil, t.rows[0].errorf(ErrNoEntry)
	}
	at := -1
	if first > 0 {
		heading := t.rows[first-1]
		if at = slices.IndexFunc(heading.columns, asKey.MatchString); at < 0 {
			return nil, nil, heading.errorf(errors.New("no column is named ASN, so the numbers below may be counts or IDs"))
		}
	}
	for _, r := range t.rows[first:] {
		found, err := r.bareNumber(at)
		if err != nil {
			return nil, nil, r.errorf(err)
		}
		filled, entries = append(filled, r), append(entries, found...)
	}
	if status := entries; at < 0 && len(filled) == 1 && len(status) == 1 && status[0][0].ASN/100 >= 4 && status[0][0].ASN/100 <= 5 {
		return nil, nil, filled[0].errorf(errors.New("this may be the status of a failed download; if it is an AS, write AS before it"))
	}
	return filled, entries, nil
}

// bareNumber reads a column, or with -1 the first if it is the only number.
func (r row) bareNumber(at int) ([]entry, error) {
	if at < 0 && slices.ContainsFunc(r.columns[1:], isNumber) {
		return nil, errors.New("of these numbers, any could be the AS; write AS before it, or ASN above its column")
	}
	if at = max(at, 0); at >= len(r.columns) || !isNumber(r.columns[at]) {
		return nil, ErrNoEntry
	}
	return bareAS(r.columns[at])
}

// checkOtherRows lets a row have no entry only above the first, or where each line
// begins with a keyword, and this one's never has an entry.
func (t *table) checkOtherRows(filled []row) error {
	keywords, hasEntry := map[string]bool{}, map[int]bool{}
	allHaveKeywords := true
	for _, r := range filled {
		hasEntry[r.number] = true
		if allHaveKeywords = allHaveKeywords && plainWord.MatchString(r.words[0]); allHaveKeywords {
			keywords[r.words[0]] = true
		}
	}
	for _, r := range t.rows {
		isAbove := r.number < filled[0].number && !isNumber(r.words[0])
		isOtherKeyword := allHaveKeywords && plainWord.MatchString(r.words[0]) && !keywords[r.words[0]]
		switch {
		case hasEntry[r.number], isAbove, isOtherKeyword, slices.Equal(r.words, t.heading.words):
		case isNumber(r.words[0]):
			return r.errorf(errors.New("among other entries, a bare number may be anything; if it is an AS, write AS before it"))
		default:
			return r.errorf(ErrNoEntry)
		}
	}
	return nil
}

// checkEnd refuses a last line that has no line break and seems to lack something.
func (t *table) checkEnd(filled []row) error {
	if t.last == "" {
		return nil
	}
	last, others := t.rows[len(t.rows)-1], filled[:len(filled)-1]
	const advice = ", as if half-written; if it is whole, end it with a line break"
	if last.number != filled[len(filled)-1].number || t.isShorter(last, others) {
		return last.errorf(errors.New("the list ends within a line" + advice))
	}
	word := last.words[len(last.words)-1]
	if e, err := parseEntry(word); err == nil && strings.HasSuffix(t.last, word) && lacksADigit(word, e[0].Range) {
		return last.errorf(errors.New("the list ends within a range's length" + advice))
	}
	return nil
}

// isShorter reports whether the last row has less than all the others, or than the heading.
func (t *table) isShorter(last row, others []row) bool {
	end := last.words[len(last.words)-1]
	if len(others) == 0 {
		return len(last.words) == 1 && isNumber(end) || !t.heading.isProse && len(last.columns) < len(t.heading.columns)
	}
	hasMore := func(r row) bool { return len(r.columns) > len(last.columns) && len(r.words) > len(last.words) }
	// Published AS numbers are in order.
	before := others[len(others)-1].words[0]
	lacksDigits := len(last.words) == 1 && isNumber(end) && len(end) < len(before)
	return lacksDigits || !slices.ContainsFunc(others, func(r row) bool { return !hasMore(r) })
}

// checkLengths refuses a list in which each address is followed by what could be its range's length.
func (t *table) checkLengths(filled []row) error {
	for _, r := range filled {
		at := slices.IndexFunc(r.words, isOneAddress)
		if at < 0 || at+1 == len(r.words) || !isNumber(r.words[at+1]) {
			return nil
		}
		e, err := ParseNetwork(r.words[at] + "/" + r.words[at+1])
		if err != nil || e[0].Range.Addr() != parseAddress(r.words[at]) || e[0].Range.IsSingleIP() && len(filled) == 1 {
			return nil //nolint:nilerr // so it is a count
		}
	}
	return filled[0].errorf(errors.New("the number after each address may be a count or a range's length; write a range like 203.0.113.0/24, or drop that column"))
}
