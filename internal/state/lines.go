package state

import (
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// The body of the file is one JSON value a line.

// A lineWriter writes nothing after its first error.
type lineWriter struct {
	enc *jsontext.Encoder
	err error
}

func writeLine[T any](w *lineWriter, line *T) {
	if w.err == nil {
		w.err = json.MarshalEncode(w.enc, line, json.Deterministic(true))
	}
}

// A lineReader reads nothing after its first faulty line. It keeps no error, since
// the decoder's can quote the file, with its user IDs and IPs.
type lineReader struct {
	dec    *jsontext.Decoder
	failed bool
}

func readLine[T any](r *lineReader, line *T) {
	if !r.failed {
		r.failed = json.UnmarshalDecode(r.dec, line) != nil
	}
}

// readLines decodes n lines and passes each to take, which reports whether it is valid.
func readLines[T any](r *lineReader, n int, take func(*T) (valid bool)) {
	var line, zero T
	for range n {
		line = zero
		readLine(r, &line)
		if r.failed || !take(&line) {
			r.failed = true
			return
		}
	}
}
