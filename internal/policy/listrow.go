package policy

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
)

// This file reads one line of a list in columns.

// A row is one line without its comment.
type row struct {
	number int
	// columns are its fields.
	columns []string
	// words are the columns, split at spaces unless they were in quotes.
	words []string
	// isProse is set where only spaces divide it.
	isProse bool
}

var (
	column = regexp.MustCompile(`\s*(?:"((?:[^"]|"")*)"|([^,;|\t]*))[^,;|\t]*(?:[,;|\t]|$)`)
	// A spreadsheet puts a comment that has commas in quotes.
	quotedComment = regexp.MustCompile(`^\s*"\s*(#|//)`)
	// These are the spaces within an entry: "AS 1", "a - b" and "a / 24".
	spaceInEntry    = regexp.MustCompile(`(?i)\b(ASN?) (\d+\b)|(\S) +([-/]) +([\d\[]|[[:xdigit:]]{4}:)`)
	entryColumnName = regexp.MustCompile(`(?i)(\b|_)(ips?|ipv[46]|asns?|as)(\b|_)|addr|cidr|network|prefix|range|subnet`)
	plainWord       = regexp.MustCompile(`^\pL+[.:,!]?$`)
)

// padding is what may surround a column: spaces, a spreadsheet's quotes, and the marks
// that are left where two files were joined.
const padding = " \t\n\"'\x1a\u00a0\u200b\ufeff"

// splitRow divides a row from cutRow into columns and words. The columns at the positions in leftOut stay empty.
func splitRow(number int, line string, leftOut []int) row {
	r := row{number: number}
	// Most lines of most lists are one entry, and there can be a million.
	if isBareEntry(line) {
		r.columns = []string{line}
		r.words = r.columns
		return r
	}
	if quotedComment.MatchString(line) {
		return r
	}
	line = strings.ReplaceAll(line, "\n", " ")
	line = strings.ReplaceAll(line, "\u00a0", " ")
	line = spaceInEntry.ReplaceAllString(line, "$1$2$3$4$5")
	fields := column.FindAllStringSubmatch(strings.TrimSpace(line), -1)
	for i, field := range fields {
		quoted := withoutComments(field[1])
		unquoted := field[2]
		if len(fields) > 1 && slices.Contains(leftOut, i) {
			r.columns = append(r.columns, "")
			continue
		}
		text := strings.Trim(quoted+unquoted, padding)
		r.columns = append(r.columns, text)
		if quoted != "" {
			r.words = append(r.words, text)
		} else {
			r.words = append(r.words, strings.Fields(text)...)
		}
	}
	r.isProse = len(r.columns) == 1
	if r.isProse {
		r.columns = r.words
	}
	return r
}

func (r row) mayHaveEntry() bool {
	return slices.ContainsFunc(r.words, func(word string) bool { return isNumber(word) || looksLikeAddress(word) })
}

// describingColumns returns the positions of the columns that a heading names as versions or names.
func (r row) describingColumns() (positions []int) {
	for i, name := range r.columns {
		if !r.isProse && describingName.MatchString(name) {
			positions = append(positions, i)
		}
	}
	return positions
}

// isBareEntry reports whether a line has only the characters of an address or a range.
func isBareEntry(line string) bool {
	return line != "" && strings.Trim(line, "0123456789abcdef.:/") == ""
}

func (r row) errorf(err error) error { return fmt.Errorf("line %d: %w", r.number, err) }

// entries returns the ranges of a row, or else its AS numbers. Beside a range, an
// AS number only says whose that is.
func (r row) entries() ([]entry, error) {
	var ranges, systems []entry
	for _, word := range r.words {
		switch e, err := parseEntry(word); {
		case err == nil && e.isAS():
			systems = append(systems, e)
		case err == nil:
			ranges = append(ranges, e)
		case looksLikeAddress(strings.ToValidUTF8(word, "")):
			return nil, errBadEntry
		}
	}
	switch {
	case len(ranges) == 0 && len(systems) == 0:
		return nil, nil
	case r.isSentence():
		return nil, errors.New("this is a sentence, as in an error message; put the entry first, or commas between the columns")
	case len(ranges) > 0:
		return r.joinStartAndEnd(ranges)
	case len(systems) < len(r.words):
		// The other words are a name, which may begin with another AS.
		return systems[:1], nil
	}
	return systems, nil
}

// joinStartAndEnd returns the row's ranges, with two single addresses side by side joined into one range.
func (r row) joinStartAndEnd(ranges []entry) ([]entry, error) {
	var positions []int
	for i, word := range r.words {
		if isOneAddress(word) {
			positions = append(positions, i)
		}
	}
	if len(positions) < 2 {
		return ranges, nil
	}
	start, end := r.words[positions[0]], r.words[positions[1]]
	isOneOfEachFamily := len(positions) == 2 && parseAddress(start).Is4() != parseAddress(end).Is4()
	if isOneOfEachFamily {
		return ranges, nil
	}
	if len(positions) > 2 || positions[1] != positions[0]+1 {
		return nil, errors.New("of these addresses, any could be the entry; keep only the column that is meant, or a start beside an end")
	}
	span, err := parseSpan(start, end)
	isAddress := func(e entry) bool { return len(e) == 1 && e[0].Range.IsSingleIP() }
	return append(slices.DeleteFunc(ranges, isAddress), span), err
}

func (r row) isSentence() bool {
	if !r.isProse || !r.startsWithPlainWord() {
		return false
	}
	plainWords := 0
	for _, word := range r.words {
		if plainWord.MatchString(word) {
			plainWords++
		}
	}
	return plainWords >= 3
}

// isHeading reports whether a row that has no entry names columns, and is no error message.
func (r row) isHeading() bool {
	text := strings.Join(r.words, " ")
	// Excel reads a first line such as "sep=;" as naming the separator.
	namesColumns := !r.isProse || entryColumnName.MatchString(text) || text == "sep="
	return namesColumns && !r.mayHaveEntry() && !r.isSentence() && !errorWords.MatchString(text)
}

func (r row) startsWithPlainWord() bool { return plainWord.MatchString(r.words[0]) }

// noColumn stands for the column of AS numbers in a list that has no heading.
const noColumn = -1

// bareNumber reads a column as an AS number. With noColumn it reads the first, if that is the only number.
func (r row) bareNumber(column int) ([]entry, error) {
	if column == noColumn {
		if slices.ContainsFunc(r.columns[1:], isNumber) {
			return nil, errors.New("of these numbers, any could be the AS; write AS before it, or ASN above its column")
		}
		column = 0
	}
	if column >= len(r.columns) || !isNumber(r.columns[column]) {
		return nil, ErrNoEntry
	}
	return bareAS(r.columns[column])
}

// mayHaveLengthColumn reports whether the row's first address is followed by what
// could be the length of its range. It returns that range.
func (r row) mayHaveLengthColumn() (asRange netip.Prefix, may bool) {
	at := slices.IndexFunc(r.words, isOneAddress)
	if at < 0 || at+1 == len(r.words) || !isNumber(r.words[at+1]) {
		return asRange, false
	}
	address, length := r.words[at], r.words[at+1]
	e, err := ParseNetwork(address + "/" + length)
	if err != nil {
		return asRange, false
	}
	return e[0].Range, e[0].Range.Addr() == parseAddress(address)
}
