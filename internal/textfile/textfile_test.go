package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func read(t *testing.T, content string) (string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

func TestReadsTheSameHoweverSaved(t *testing.T) {
	for name, content := range map[string]string{
		"UTF-8":               "aé\n",
		"CRLF":                "aé\r\n",
		"CR":                  "aé\r",
		"UTF-8 with a mark":   "\xef\xbb\xbfaé\n",
		"UTF-16LE":            "\xff\xfea\x00\xe9\x00\r\x00\n\x00",
		"UTF-16BE":            "\xfe\xff\x00a\x00\xe9\x00\n",
		"UTF-16LE, no mark":   "a\x00\xe9\x00\n\x00",
		"UTF-16BE, no mark":   "\x00a\x00\xe9\x00\n",
		"UTF-32 with a mark":  "\xff\xfe\x00\x00a\x00\x00\x00\xe9\x00\x00\x00\n\x00\x00\x00",
		"a mark, saved twice": "\xef\xbb\xbf\xef\xbb\xbfaé\n",
	} {
		if got, err := read(t, content); err != nil || got != "aé\n" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestRefusesWhatItWouldHaveToGuess(t *testing.T) {
	for want, content := range map[string]string{
		"line 2 is neither UTF-8": "a\ncaf\xe9\n",
		"over 1 MiB":              strings.Repeat("a", 1<<20+1),
	} {
		if _, err := read(t, content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
