package inventory

import (
	"errors"
	"time"

	"github.com/go-kit/log/level"

	"slack_session_exporter/slackapi"
)

const progressInterval = 30 * time.Second

// A progress reports on one running listing.
type progress struct {
	*refresher
	logged time.Time
}

func (p *progress) page(entries int) {
	p.note(func(s *Status) {
		s.Pages++
		s.LastPage = time.Now()
		s.Entries = entries
		s.RequestErr = nil
	})
}

func (p *progress) restart() {
	p.note(func(s *Status) {
		s.Pages = 0
		s.Entries = 0
	})
}

// Failed is part of slackapi.Sink.
func (p *progress) Failed(err error) {
	p.note(func(s *Status) {
		s.RequestErr = err
		s.anyRequestFailed = true
		if failure, ok := errors.AsType[*slackapi.Error](err); ok && failure.RateLimited() {
			s.RateLimited = time.Now()
		}
	})
}

func (p *progress) note(change func(*Status)) {
	p.mu.Lock()
	change(&p.status)
	s := p.status
	p.mu.Unlock()

	if p.onProgress != nil {
		p.onProgress(s)
	}
	if time.Since(p.logged) < progressInterval {
		return
	}
	p.logged = time.Now()
	line := []any{"msg", p.name + " in progress", "pages", s.Pages, "entries", s.Entries, "elapsed", time.Since(s.Started).Round(time.Second)}
	if s.RequestErr != nil {
		line = append(line, "last_err", s.RequestErr)
	}
	level.Info(p.logger).Log(line...)
}
