//go:build unix

package cli

import (
	"io"
	"strings"
	"testing"

	"github.com/creack/pty"
)

func TestATerminalGetsATableThatFitsInColourUnlessNoColorIsSet(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	show := func(command string, env ...string) string {
		s.env = append([]string{"TERM=xterm"}, env...)
		cmd := s.command(command)
		cmd.Stderr = io.Discard
		terminal, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: 60, Rows: 24})
		must(t, err)
		defer terminal.Close()
		text, _ := io.ReadAll(terminal) // ends in an error when the program does
		must(t, cmd.Wait())
		return string(text)
	}
	for _, command := range []string{"sessions", "findings"} {
		has(t, show(command, "NO_COLOR="), "\x1b[31;1mcritical")
		plain := show(command, "NO_COLOR=1")
		lacks(t, plain, "\x1b")
		for line := range strings.SplitSeq(plain, "\r\n") {
			if len([]rune(line)) > 60 || !strings.HasPrefix(plain, "FINDING") {
				t.Fatalf("%s shows:\n%s", command, plain)
			}
		}
	}
}
