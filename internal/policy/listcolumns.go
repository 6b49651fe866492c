package policy

import (
	"errors"
	"slices"
	"strings"
)

// This file reads a list with an entry in each line, and any columns beside it. It
// would rather refuse a file than forbid the wrong addresses, or too few.

// A table is the rows of one list.
type table struct {
	rows []row
	// unendedLine is the text of the last row, if no line break follows it.
	unendedLine string
}

// A reading is what a table's rows have given.
type reading struct {
	entries []entry
	// filled are the rows that were read as entries.
	filled []row
	// heading is the last row before the first that has an address or an AS name, if there is one.
	heading row
}

// errOnlyHeading marks a list that counts as empty. A list with only comments does not, since that may be on purpose.
var errOnlyHeading = errors.New("the list has only a heading")

func readColumnList(text string) ([]entry, map[form]bool, error) {
	t, err := splitTable(text)
	if err != nil || len(t.rows) == 0 {
		return nil, nil, err
	}
	read, err := t.readEntries()
	isNoHeading := func(r row) bool { return !r.isHeading() }
	if err == nil && len(read.filled) == 0 && !slices.ContainsFunc(t.rows, isNoHeading) {
		return nil, nil, errOnlyHeading
	}
	if err == nil && len(read.filled) == 0 {
		read.filled, read.entries, err = t.readBareNumbers()
	}
	if err != nil {
		return nil, nil, err
	}
	forms := map[form]bool{}
	hasColumns := !slices.ContainsFunc(read.filled, func(r row) bool { return len(r.words) == 1 })
	for _, e := range read.entries {
		forms[form{hasColumns: hasColumns, isAS: e.isAS()}] = true
	}
	return read.entries, forms, errors.Join(t.checkOtherRows(read), t.checkEnd(read), checkLengths(read.filled))
}

func splitTable(text string) (t table, err error) {
	number := 1
	// described are the columns that a heading says are versions or names.
	var described []int
	isAboveEntries := true
	for text != "" {
		line, rest, err := cutRow(text)
		if err != nil {
			return t, row{number: number}.errorf(err)
		}
		whole := text[:len(text)-len(rest)]
		text = rest

		r := splitRow(number, line, described)
		isAboveEntries = isAboveEntries && !r.mayHaveEntry()
		if isAboveEntries && described == nil {
			described = r.describingColumns()
			r = splitRow(number, line, described)
		}
		number += strings.Count(whole, "\n")
		if len(r.words) == 0 {
			continue
		}
		if strings.HasPrefix(r.words[0], "<") {
			return t, r.errorf(errors.New("this is HTML, such as an error page, and no list"))
		}
		t.rows = append(t.rows, r)
		if !strings.HasSuffix(whole, "\n") {
			t.unendedLine = whole
		}
	}
	return t, nil
}

func (t *table) readEntries() (read reading, err error) {
	for _, r := range t.rows {
		found, err := r.entries()
		switch {
		case err != nil:
			return reading{}, r.errorf(err)
		case len(found) > 0:
			read.filled = append(read.filled, r)
			read.entries = append(read.entries, found...)
		case len(read.filled) == 0:
			read.heading = r
		}
	}
	return read, nil
}

// readBareNumbers reads the numbers of a list as AS numbers. It is only for a list with no other entries.
func (t *table) readBareNumbers() (filled []row, entries []entry, err error) {
	first := slices.IndexFunc(t.rows, func(r row) bool { return slices.ContainsFunc(r.columns, isNumber) && !r.isSentence() })
	if first < 0 {
		return nil, nil, t.rows[0].errorf(ErrNoEntry)
	}
	column := noColumn
	if first > 0 {
		heading := t.rows[first-1]
		column = slices.IndexFunc(heading.columns, asKey.MatchString)
		if column < 0 {
			return nil, nil, heading.errorf(errors.New("no column is named ASN, so the numbers below may be counts or IDs"))
		}
	}
	filled = t.rows[first:]
	for _, r := range filled {
		found, err := r.bareNumber(column)
		if err != nil {
			return nil, nil, r.errorf(err)
		}
		entries = append(entries, found...)
	}
	isLoneNumber := len(t.rows) == 1 && len(entries) == 1
	if isLoneNumber && isErrorStatus(entries[0][0].ASN) {
		return nil, nil, filled[0].errorf(errors.New("this may be the status of a failed download; if it is an AS, write AS before it"))
	}
	return filled, entries, nil
}

func isErrorStatus(n uint32) bool { return n >= 400 && n <= 599 }

// checkOtherRows refuses a row with no entry. That is allowed only above the first
// entry, as a repeat of the heading, or as another command in a firewall's script.
func (t *table) checkOtherRows(read reading) error {
	hasEntry := map[int]bool{}
	for _, r := range read.filled {
		hasEntry[r.number] = true
	}
	keywords := keywordsOf(read.filled)
	for _, r := range t.rows {
		if hasEntry[r.number] {
			continue
		}
		isAbove := r.number < read.filled[0].number && !isNumber(r.words[0])
		isHeading := slices.Equal(r.words, read.heading.words)
		isOtherCommand := keywords != nil && r.startsWithPlainWord() && !keywords[r.words[0]]
		switch {
		case isAbove, isHeading, isOtherCommand:
		case isNumber(r.words[0]):
			return r.errorf(errors.New("among other entries, a bare number may be anything; if it is an AS, write AS before it"))
		default:
			return r.errorf(ErrNoEntry)
		}
	}
	return nil
}

// keywordsOf returns the words that rows begin with, such as "deny". It is nil unless each begins with one.
func keywordsOf(rows []row) map[string]bool {
	keywords := map[string]bool{}
	for _, r := range rows {
		if !r.startsWithPlainWord() {
			return nil
		}
		keywords[r.words[0]] = true
	}
	return keywords
}

// checkEnd refuses a last line that has no line break and seems to lack something.
func (t *table) checkEnd(read reading) error {
	if t.unendedLine == "" {
		return nil
	}
	const advice = ", as if half-written; if it is whole, end it with a line break"
	last := t.rows[len(t.rows)-1]
	hasEntry := last.number == read.filled[len(read.filled)-1].number
	if !hasEntry || read.lastRowIsShort() {
		return last.errorf(errors.New("the list ends within a line" + advice))
	}
	word := last.words[len(last.words)-1]
	e, err := parseEntry(word)
	if err == nil && strings.HasSuffix(t.unendedLine, word) && lacksADigit(word, e[0].Range) {
		return last.errorf(errors.New("the list ends within a range's length" + advice))
	}
	return nil
}

// lastRowIsShort reports whether the last row with an entry has less than all the others, or than the heading.
func (read reading) lastRowIsShort() bool {
	last, others := read.filled[len(read.filled)-1], read.filled[:len(read.filled)-1]
	isBareNumber := len(last.words) == 1 && isNumber(last.words[0])
	if len(others) == 0 {
		lacksColumns := !read.heading.isProse && len(last.columns) < len(read.heading.columns)
		return isBareNumber || lacksColumns
	}
	// Published AS numbers are in order.
	numberBefore := others[len(others)-1].words[0]
	if isBareNumber && len(last.words[0]) < len(numberBefore) {
		return true
	}
	isAsShort := func(r row) bool { return len(r.columns) <= len(last.columns) || len(r.words) <= len(last.words) }
	return !slices.ContainsFunc(others, isAsShort)
}

// checkLengths refuses a list in which each address is followed by what could be its range's length.
func checkLengths(filled []row) error {
	for _, r := range filled {
		asRange, may := r.mayHaveLengthColumn()
		// In a list of one address, a 32 changes nothing.
		if !may || asRange.IsSingleIP() && len(filled) == 1 {
			return nil
		}
	}
	return filled[0].errorf(errors.New("the number after each address may be a count or a range's length; write a range like 203.0.113.0/24, or drop that column"))
}
