package policy

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// This file reads a list in JSON, or in lines of it. Any text that is an address,
// a range or an AS number is an entry, but for a version or a name. So is a number under a key for ASes.

var (
	// An IPv6 address may be in brackets too.
	startsAsJSON = regexp.MustCompile(`^\s*(\{|\[\s*([\[\]{"]|\d+\s*[,\]]))`)
	asKey        = regexp.MustCompile(`(?i)^(asns?|as|as[ _-]?(num|numbers?|no)|autonomous[ _]?system[ _]?(numbers?)?)$`)
	startKey     = regexp.MustCompile(`(?i)start|first|from|begin|low`)
	endKey       = regexp.MustCompile(`(?i)end|last|to$|^to|stop|high`)
)

// A value is the entries within one JSON value.
type value struct {
	ranges, systems []entry
	// listsSystems is set if one of the systems is in an array.
	listsSystems bool
	// address is the value's own text, if that is one address.
	address string
}

func (v *value) add(other value) {
	v.ranges = append(v.ranges, other.ranges...)
	v.systems = append(v.systems, other.systems...)
	v.listsSystems = v.listsSystems || other.listsSystems
}

type jsonList struct {
	*jsontext.Decoder
	text string
	// hasEntries has the keys with an entry, and firstFault where each key first has a faulty one.
	hasEntries map[string]bool
	firstFault map[string]int64
	forms      map[form]bool
}

func readJSONList(text string) ([]entry, map[form]bool, error) {
	dec := jsontext.NewDecoder(strings.NewReader(text), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	l := jsonList{dec, text, map[string]bool{}, map[string]int64{}, map[form]bool{}}
	var all value
	for l.PeekKind() != 0 {
		// A list of bare numbers is one of ASes, in JSON too.
		v, err := l.value("asn")
		if err != nil {
			return nil, nil, l.explain(err)
		}
		all.add(v)
	}
	if _, err := l.ReadToken(); !errors.Is(err, io.EOF) {
		return nil, nil, l.explain(err)
	}
	if err := l.checkFaults(); err != nil {
		return nil, nil, err
	}
	return append(all.ranges, all.systems...), l.forms, nil
}

// checkFaults refuses a faulty entry under a key that also has valid ones. Under another key it may be anything.
func (l jsonList) checkFaults() error {
	var offsets []int64
	for key, offset := range l.firstFault {
		if l.hasEntries[key] {
			offsets = append(offsets, offset)
		}
	}
	if len(offsets) == 0 {
		return nil
	}
	return l.errorAt(slices.Min(offsets), errBadEntry)
}

func (l jsonList) errorAt(offset int64, err error) error {
	return fmt.Errorf("line %d: %w", 1+strings.Count(l.text[:offset], "\n"), err)
}

// explain returns an error with the line number. It leaves out the decoder's own text, which can quote an address.
func (l jsonList) explain(err error) error {
	if fault, isSyntax := errors.AsType[*jsontext.SyntacticError](err); isSyntax {
		return l.errorAt(min(fault.ByteOffset, int64(len(l.text))), errors.New("its JSON is cut off or damaged"))
	}
	return l.errorAt(l.InputOffset(), err)
}

func (l jsonList) value(key string) (v value, err error) {
	token, err := l.ReadToken()
	switch {
	case err != nil:
		return v, err
	case token.Kind() == '{':
		return l.object()
	case token.Kind() == '[':
		return l.array(key)
	case describingName.MatchString(key):
	case token.Kind() == '"', token.Kind() == '0':
		v, err = l.scalar(key, strings.TrimSpace(token.String()))
	}
	if v.ranges != nil || v.systems != nil {
		l.forms[form{isJSON: true, key: key}] = true
	}
	return v, err
}

func (l jsonList) scalar(key, text string) (v value, err error) {
	if isNumber(text) && asKey.MatchString(key) {
		v.systems, err = bareAS(text)
		return v, err
	}
	switch e, err := parseEntry(text); {
	case err == nil && e.isAS():
		v.systems = []entry{e}
	case err == nil:
		v.ranges = []entry{e}
		l.hasEntries[key] = true
		if isOneAddress(text) {
			v.address = text
		}
	case looksLikeAddress(text) && l.firstFault[key] == 0:
		l.firstFault[key] = l.InputOffset()
	}
	return v, nil
}

func (l jsonList) array(key string) (v value, err error) {
	for l.PeekKind() != ']' {
		element, err := l.value(key)
		if err != nil {
			return v, err
		}
		v.add(element)
	}
	v.listsSystems = len(v.systems) > 0
	_, err = l.ReadToken()
	return v, err
}

func (l jsonList) object() (v value, err error) {
	// loneSystems are those of the members that have no range. Beside a range, they only say whose it is.
	var loneSystems, start, end value
	for l.PeekKind() != '}' {
		token, err := l.ReadToken()
		if err != nil {
			return v, err
		}
		key := token.String()
		if e, err := parseEntry(key); err == nil {
			// What follows only describes the entry.
			v.add(valueOf(e))
			l.forms[form{isJSON: true}] = true
			if err := l.SkipValue(); err != nil {
				return v, err
			}
			continue
		}
		switch member, err := l.value(key); {
		case err != nil:
			return v, err
		case member.address != "" && startKey.MatchString(key) && start.address == "":
			start = member
		case member.address != "" && endKey.MatchString(key) && end.address == "":
			end = member
		case len(member.ranges) == 0:
			loneSystems.add(member)
		default:
			v.add(member)
		}
	}
	if start.address != "" && end.address != "" {
		span, err := parseSpan(start.address, end.address)
		if err != nil {
			return v, err
		}
		start = valueOf(span)
		end = value{}
	}
	v.add(start)
	v.add(end)
	switch {
	case len(v.ranges) == 0:
		v.add(loneSystems)
	case loneSystems.listsSystems:
		return v, errors.New("this has a list of AS numbers beside ranges, which may be entries or only say whose the ranges are; make two lists of it")
	}
	_, err = l.ReadToken()
	return v, err
}

func valueOf(e entry) value {
	if e.isAS() {
		return value{systems: []entry{e}}
	}
	return value{ranges: []entry{e}}
}
