//go:build !unix

package events

// mayWrite leaves it to the first write to find out, since this system has no such check.
func mayWrite(string) error { return nil }
