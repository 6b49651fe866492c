// Package textfile reads the small files that people write by hand, whichever
// editor or shell saved them.
package textfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Read returns the text of a file of at most 1 MiB as UTF-8 with no byte-order
// mark, and with every line ended by a line feed alone.
func Read(path string) (string, error) { return ReadUpTo(path, 1<<20) }

// ReadUpTo is Read with another limit.
func ReadUpTo(path string, maxBytes int) (string, error) {
	text, err := ReadLoosely(path, maxBytes)
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) {
			return "", fmt.Errorf("%s: line %d is neither UTF-8 nor UTF-16: save the file as UTF-8", path, i+1)
		}
	}
	return text, err
}

// ReadLoosely is ReadUpTo, but leaves the bytes of any other encoding as they are.
func ReadLoosely(path string, maxBytes int) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	raw, err := io.ReadAll(io.LimitReader(f, int64(maxBytes)+1))
	if err != nil {
		return "", err
	}
	if len(raw) > maxBytes {
		return "", fmt.Errorf("%s is over %d MiB: is it the right file?", path, maxBytes>>20)
	}
	if wide := wideEncoding(raw); wide != nil {
		if raw, err = wide.NewDecoder().Bytes(raw); err != nil {
			return "", fmt.Errorf("%s: %w", path, err)
		}
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimLeft(string(raw), "\ufeff")), nil
}

// wideEncoding is nil for UTF-8. UTF-16 without a mark shows in the zero half
// of the first character, which is ASCII in every file that we read.
func wideEncoding(raw []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xfe\xff"), starts("\x00"):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case starts("\xff\xfe"), len(raw) > 1 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	return nil
}
