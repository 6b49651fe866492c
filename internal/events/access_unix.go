//go:build unix

package events

import "golang.org/x/sys/unix"

// mayWrite checks the permission to write, and does not open the path.
func mayWrite(path string) error { return unix.Access(path, unix.W_OK) }
