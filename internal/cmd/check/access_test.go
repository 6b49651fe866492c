//go:build unix

package check

import (
	"errors"
	"fmt"
	"io/fs"
	"os/user"
	"strings"
	"syscall"
	"testing"
)

// scripts/check-package meets these errors for real, as the service's user.
func TestARefusedFileNamesTheUserOrTheSandboxAndWhatToChange(t *testing.T) {
	me, err := user.Current()
	if err != nil {
		t.Fatal(err)
	}
	for _, tc := range []struct {
		path      string
		errno     syscall.Errno
		need      access
		want      string
		isSandbox bool
	}{
		{"/etc/slack_session_exporter/token", syscall.EACCES, reading, "chmod 640", false},
		{"/root/policy.yml", syscall.EACCES, reading, "move it to /etc/slack_session_exporter", true},
		{"/tmp/policy.yml", syscall.ENOENT, reading, "move it to /etc/slack_session_exporter", true},
		{"/rooted/policy.yml", syscall.ENOENT, reading, "correct the path", false},
		{"/var/log/events.jsonl", syscall.EROFS, writing, "ReadWritePaths", true},
		{"/var/log/events.jsonl", syscall.EACCES, writing, "chown", false},
		{"/srv/none/events.jsonl", syscall.ENOENT, writing, "create its directory", false},
	} {
		if fix := fixFor(tc.errno, tc.path, tc.need, serviceUser); !strings.Contains(fix, tc.want) || strings.Contains(fix, "sandbox") != tc.isSandbox {
			t.Errorf("%s, for the service: %s", tc.path, fix)
		}
		// Some errors name their file, which can be another than the one that is checked.
		named := fmt.Errorf("the cause: %w", &fs.PathError{Op: "open", Path: tc.path, Err: tc.errno})
		for _, err := range []error{withFix(named, "/etc/web.yml", tc.need), withFix(tc.errno, tc.path, tc.need)} {
			text := err.Error()
			hasAll := errors.Is(err, tc.errno) && strings.Contains(text, "the user "+me.Username) && (tc.isSandbox || strings.Contains(text, tc.want))
			if !hasAll || strings.Contains(text, "sandbox") {
				t.Errorf("%s, for anybody else: %s", tc.path, text)
			}
		}
	}
	if got := withFix(errors.New("line 2: a mistake"), "/root/policy.yml", reading); got.Error() != "line 2: a mistake" {
		t.Errorf("an error in a file's content became %q", got)
	}
}
