package slackapi

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const maxWarnings = 20

// A reply is the envelope that all methods share.
type reply struct {
	ok             bool
	code           string
	needed         string
	cursor         string
	warning        string
	listedWarnings []string

	// warnings are the distinct codes from both places that Slack puts them.
	warnings []string
	// noSessions is set when Slack answered no_active_sessions in place of a page.
	noSessions bool
}

// A payload is the part of a reply that belongs to one method.
type payload interface {
	reset()
	// field reads or skips the value of a top-level member.
	field(d *decoder, name string) error
	// lacks names a member that a success must have and this reply does not.
	lacks() string
}

func decodeReply(body []byte, into payload) (reply, *Error) {
	into.reset()
	var r reply
	d := newDecoder(body)
	err := d.object(func(name string) error {
		switch name {
		case "ok":
			return d.flag(&r.ok)
		case "error":
			return d.text(&r.code)
		case "needed":
			return d.text(&r.needed)
		case "warning":
			return d.text(&r.warning)
		case "response_metadata":
			return r.metadata(d)
		}
		return into.field(d, name)
	})
	if err == nil {
		if _, end := d.ReadToken(); !errors.Is(end, io.EOF) {
			err = errShape
		}
	}
	if failure, ok := errors.AsType[*Error](err); ok {
		return reply{}, failure
	}
	if err != nil {
		// The decoder's own message can quote the reply, with user IDs and IPs.
		return reply{}, &Error{Code: codeInvalidResponse, detail: fmt.Sprintf("unreadable at byte %d of %d", d.InputOffset(), len(body))}
	}
	r.collectWarnings()
	return r, r.failure(into)
}

func (r *reply) metadata(d *decoder) error {
	return d.object(func(name string) error {
		switch name {
		case "next_cursor":
			// Taking a mangled cursor for a missing one would cut the list short.
			if kind := d.PeekKind(); kind != '"' && kind != 'n' {
				return errShape
			}
			return d.text(&r.cursor)
		case "warnings":
			return d.texts(&r.listedWarnings)
		}
		return d.SkipValue()
	})
}

func (r *reply) collectWarnings() {
	for _, code := range append(strings.SplitN(r.warning, ",", maxWarnings), r.listedWarnings...) {
		code = strings.TrimSpace(code)
		if len(r.warnings) < maxWarnings && codeShape.MatchString(code) && !slices.Contains(r.warnings, code) {
			r.warnings = append(r.warnings, strings.Clone(code))
		}
	}
}

func (r *reply) failure(into payload) *Error {
	switch {
	case r.ok && into.lacks() == "":
		return nil
	case r.ok:
		return &Error{Code: codeInvalidResponse, detail: "it has no " + into.lacks()}
	case !codeShape.MatchString(r.code):
		return &Error{Code: codeInvalidResponse, detail: "it has neither ok: true nor an error code"}
	}
	failure := &Error{Code: strings.Clone(r.code)}
	if r.needed != "" {
		failure.detail = "needed: " + r.needed
	}
	return failure
}
