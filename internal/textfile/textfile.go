// Package textfile reads the small files that people write by hand, whichever
// editor or shell saved them.
package textfile

import (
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
func Read(path string) (string, error) {
	text, err := ReadLoosely(path, 1<<20)
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) {
			return "", fmt.Errorf("%s: %w", path, EncodingError(i+1))
		}
	}
	return text, err
}

// EncodingError returns the error for a line with bytes of an encoding that would have to be guessed.
func EncodingError(line int) error {
	return fmt.Errorf("line %d is neither UTF-8 nor UTF-16: save the file as UTF-8", line)
}

// ReadLoosely is like Read, but has a limit of its own, and leaves the bytes of any other encoding as they are.
func ReadLoosely(path string, maxBytes int) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	var raw strings.Builder
	if info, err := f.Stat(); err == nil {
		raw.Grow(int(min(info.Size(), int64(maxBytes))))
	}
	if _, err := io.Copy(&raw, io.LimitReader(f, int64(maxBytes)+1)); err != nil {
		return "", err
	}
	text := raw.String()
	if len(text) > maxBytes {
		return "", fmt.Errorf("%s is over %d MiB: is it the right file?", path, maxBytes>>20)
	}
	if wide := wideEncoding(text); wide != nil {
		if text, err = wide.NewDecoder().String(text); err != nil {
			return "", fmt.Errorf("%s: %w", path, err)
		}
	}
	text = strings.TrimLeft(text, "\ufeff")
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n"), nil
}

// wideEncoding is nil for UTF-8. UTF-16 without a mark shows in the zero half
// of the first character, which is ASCII in every file that we read.
func wideEncoding(raw string) encoding.Encoding {
	starts := func(mark string) bool { return strings.HasPrefix(raw, mark) }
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
