package check

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"regexp"
	"syscall"
)

// This file says what to change when the system refuses a file. Its own error names neither the user nor a sandbox.

// An access is what the exporter needs to do with a file.
type access int

const (
	reading access = iota
	writing
)

// serviceUser runs the Debian service, and check too when slack_session_exporter-check starts it.
const serviceUser = "the user slack-session-exporter"

// The unit of the Debian package hides these from the service.
var hiddenBySandbox = regexp.MustCompile(`^/(root|home|run/user|tmp|var/tmp)(/|$)`)

// withFix returns the error with what to change, if it is about access to a file. path is for an error that names none.
func withFix(err error, path string, need access) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		path = pathErr.Path
	}
	if fix := fixFor(err, path, need, currentUser()); fix != "" {
		return fmt.Errorf("%w; %s", err, fix)
	}
	return err
}

// fixFor returns what to change so that who can use a file. Only the service's user is told of its sandbox.
func fixFor(err error, path string, need access, who string) string {
	isDenied, isMissing := errors.Is(err, fs.ErrPermission), errors.Is(err, fs.ErrNotExist)
	var fix string
	switch {
	case errors.Is(err, syscall.EROFS) && who != serviceUser:
		return "the file system is read-only for " + who + ". Choose another directory or, in a container, mount a volume there"
	case errors.Is(err, syscall.EROFS):
		return "the file system is read-only for " + who + ". The sandbox of the Debian service can write only in /var/log/slack_session_exporter " +
			"and /var/lib/slack_session_exporter: use those, or add the directory to the unit's ReadWritePaths"
	case isDenied && need == writing:
		fix = who + " may not write there. Choose a directory that belongs to that user, or hand this one over with chown"
	case isDenied:
		fix = who + " may not read it. Give it that user's group with chgrp, run chmod 640 on it, and let that user enter each directory above it"
	case isMissing && need == writing:
		fix = "create its directory for " + who + ", or correct the path"
	case isMissing:
		fix = "correct the path, or put the file where " + who + " can see it"
	default:
		return ""
	}
	if absolute, _ := filepath.Abs(path); who == serviceUser && hiddenBySandbox.MatchString(absolute) {
		fix += ". The sandbox of the Debian service hides home directories and /tmp whatever their mode, so move it to " +
			map[access]string{reading: "/etc/slack_session_exporter", writing: "/var/log/slack_session_exporter or /var/lib/slack_session_exporter"}[need]
	}
	return fix
}

func currentUser() string {
	if u, err := user.Current(); err == nil {
		return "the user " + u.Username
	}
	return fmt.Sprint("the user with the ID ", os.Getuid())
}
