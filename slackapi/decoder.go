package slackapi

import (
	"bytes"
	"errors"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

var errShape = errors.New("unexpected JSON type")

// A decoder reads JSON as loosely as Slack writes it. Strings are cut from one
// copy of the reply, so a page costs one allocation and not ten a session.
type decoder struct {
	*jsontext.Decoder
	source string
}

func newDecoder(body []byte) *decoder {
	return &decoder{
		Decoder: jsontext.NewDecoder(bytes.NewBuffer(body), jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true)),
		source:  string(body),
	}
}

// object calls field to read each member's value. It treats null and [] as an empty object.
func (d *decoder) object(field func(name string) error) error {
	switch d.PeekKind() {
	case 'n':
		return d.SkipValue()
	case '[':
		return d.array(func() error { return errShape })
	}
	return d.sequence('{', '}', func() error {
		var name string
		if err := d.text(&name); err != nil {
			return err
		}
		return field(name)
	})
}

// array calls element to read each value.
func (d *decoder) array(element func() error) error { return d.sequence('[', ']', element) }

func (d *decoder) sequence(open, end jsontext.Kind, next func() error) error {
	token, err := d.ReadToken()
	if err != nil {
		return err
	}
	if token.Kind() != open {
		return errShape
	}
	for d.PeekKind() != end {
		if err := next(); err != nil {
			return err
		}
	}
	_, err = d.ReadToken()
	return err
}

// text reads a string, or a number as it was written. Anything else is missing.
func (d *decoder) text(into *string) error {
	value, err := d.ReadValue()
	if err != nil {
		return err
	}
	end := int(d.InputOffset())
	raw := d.source[end-len(value) : end]
	switch kind := value.Kind(); {
	case kind == '0':
		*into = raw
	case kind != '"':
		*into = ""
	case strings.IndexByte(raw, '\\') < 0:
		*into = raw[1 : len(raw)-1]
	default:
		// The syntax is checked by now. What is left to complain of is
		// invalid UTF-8, which comes back replaced.
		unquoted, _ := jsontext.AppendUnquote(nil, value)
		*into = string(unquoted)
	}
	return nil
}

// texts appends the strings of an array. Anything else is missing.
func (d *decoder) texts(into *[]string) error {
	if d.PeekKind() != '[' {
		return d.SkipValue()
	}
	return d.array(func() error {
		var s string
		err := d.text(&s)
		if s != "" {
			*into = append(*into, s)
		}
		return err
	})
}

// flag reads whether the value is true.
func (d *decoder) flag(into *bool) error {
	*into = d.PeekKind() == 't'
	return d.SkipValue()
}
