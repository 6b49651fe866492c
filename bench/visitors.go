package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"
)

func (b *bench) greedyVisitors() error {
	return withSlack(100_000, func(s *slack) error {
		p, err := start(b.ours, s.url, unpaced(waitForListing, "--cache.ttl=1h", "--web.enable-sessions")...)
		if err != nil {
			return err
		}
		defer p.Stop()
		if _, err := s.list(p); err != nil {
			return err
		}
		return errors.Join(b.crowd(s, p), b.manyUsers(s, p), b.stalledDownloads(p))
	})
}

func (b *bench) crowd(s *slack, p *process) error {
	var visitors sync.WaitGroup
	errs := make([]error, 150)
	for i := range errs {
		visitors.Go(func() {
			if got, err := p.get("/sessions?limit=1000"); got.status != http.StatusServiceUnavailable {
				errs[i] = err
			}
		})
	}
	var times []time.Duration
	for range 11 {
		got, err := s.list(p)
		if times = append(times, got.took); err != nil {
			return err
		}
	}
	visitors.Wait()
	peak, err := p.peakMiB()
	b.bound("Peak MiB with 150 requests at once for 1,000 sessions each", peak, 150)
	b.bound("A scrape meanwhile, in ms", ms(medianTime(times)), 250)
	return cmp.Or(append(errs, err)...)
}

func (b *bench) manyUsers(s *slack, p *process) error {
	one := "/api/v1/sessions?user=" + s.data().Sessions[0].UserID
	var many strings.Builder
	for i := range 4_999 {
		fmt.Fprintf(&many, "&user=U%010d", i)
	}
	var times [2][]time.Duration
	for range 21 {
		for i, path := range []string{one, one + many.String()} {
			got, err := p.get(path)
			if times[i] = append(times[i], got.took); err != nil {
				return err
			}
		}
	}
	b.bound("A search for 5,000 users, to one for a single user", ratio(medianTime(times[1]), medianTime(times[0])), 3)
	return nil
}

// stalledDownloads times how long the exporter keeps the sockets of visitors who read nothing.
func (b *bench) stalledDownloads(p *process) error {
	const visitors = 15
	http.DefaultClient.CloseIdleConnections()
	descriptors := func() (int, error) {
		open, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", p.PID()))
		return len(open), err
	}
	restErr := p.rest()
	before, err := descriptors()
	if err := errors.Join(restErr, err); err != nil {
		return err
	}
	for range visitors {
		conn, err := net.Dial("tcp", p.address)
		if err != nil {
			return err
		}
		defer conn.Close()
		fmt.Fprintf(conn, "GET /api/v1/sessions?format=csv HTTP/1.1\r\nHost: %s\r\nConnection: close\r\n\r\n", p.address)
	}
	// Until it rests, it is filling the sockets' buffers.
	if err := p.rest(); err != nil {
		return err
	}
	began, stalled := time.Now(), false
	for range time.Tick(100 * time.Millisecond) {
		open, err := descriptors()
		stalled = stalled || open > before
		if err != nil || !stalled {
			return cmp.Or(err, errors.New("no download stalled"))
		}
		if open <= before || time.Since(began) > time.Minute {
			break
		}
	}
	b.bound("Seconds until 15 stalled downloads are all cut off", time.Since(began).Seconds(), 31)
	return nil
}
