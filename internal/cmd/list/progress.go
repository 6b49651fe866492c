package list

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/slackapi"
)

// A progress is one line on a terminal, written over as the listings go on.
type progress struct {
	w io.Writer

	mu                sync.Mutex
	sessions, members inventory.Status
	width             int
}

func (p *progress) tracker(into *inventory.Status) func(inventory.Status) {
	return func(s inventory.Status) {
		p.mu.Lock()
		defer p.mu.Unlock()
		*into = s
		line := fmt.Sprintf("Listing: %d sessions", p.sessions.Entries)
		if p.members.InProgress {
			line += fmt.Sprintf(", %d members", p.members.Entries)
		}
		line += " after " + time.Since(s.Started).Round(time.Second).String()
		if failure, ok := errors.AsType[*slackapi.Error](cmp.Or(p.sessions.RequestErr, p.members.RequestErr)); ok {
			line += "; last request: " + failure.Code
		}
		// Spaces wipe the old line on terminals that know no escape codes too.
		fmt.Fprintf(p.w, "\r%-*s", p.width, line)
		p.width = len(line)
	}
}

func (p *progress) clear() {
	if p.width > 0 {
		fmt.Fprintf(p.w, "\r%*s\r", p.width, "")
	}
}
