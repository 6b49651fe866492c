package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"slack_session_exporter/internal/testkit/child"
	"slack_session_exporter/releases"
)

// This is 0.6.0, the last release that remembered no user's releases.
const beforeFormerReleases = "b9ea733"

// A third of the simulated sessions are below these. 0.6.0 takes no list.
const minimums = "minimum_client_version: {desktop: '4.46.100'}\nminimum_os_version: {ios: '26.2', macos: '26.0'}\n"

// patchCampaign measures what it costs to remember who is behind. It needs the project's git history.
func (b *bench) patchCampaign() error {
	tree, earlier := filepath.Join(b.dir, "tree"), filepath.Join(b.dir, "earlier")
	if err := os.Mkdir(tree, 0o700); err != nil {
		return err
	}
	if _, err := releases.Export(".", beforeFormerReleases, tree); err != nil {
		return err
	}
	policy, err := b.write("campaign.yml", minimums, 0, nil)
	if err := errors.Join(err, child.Build(tree, earlier)); err != nil {
		return err
	}
	return withSlack(million, func(s *slack) error {
		// The CPU of each listing, and the peak after the last.
		var costs [2][]cost
		var running [2]*process
		for i, binary := range []string{earlier, b.ours} {
			if running[i], err = start(binary, s.url, unpaced(waitForListing, "--cache.ttl=1ms", "--policy.file="+policy)...); err != nil {
				return err
			}
			defer running[i].Stop()
		}
		_, earlierErr := s.list(running[0])
		first, ourErr := s.list(running[1])
		if err := errors.Join(earlierErr, ourErr); err != nil {
			return err
		}
		for round := range runs {
			s.signInAgain(round)
			for i, p := range running {
				c, err := s.nextListing(p)()
				peak, peakErr := p.peakMiB()
				if err := errors.Join(err, peakErr); err != nil {
					return err
				}
				c.peakMiB = peak
				costs[i] = append(costs[i], c)
			}
		}
		cpu := func(c cost) float64 { return c.cpu.Seconds() }
		ours, theirs := costs[1], costs[0]
		b.note(fmt.Sprintf("With %d findings below a minimum, a later listing takes %.1f s of CPU and peaks at %.0f MiB. For 0.6.0 that is %.1f s and %.0f MiB.",
			first.sum("slack_policy_violating_sessions"), median(ours, cpu), ours[runs-1].peakMiB, median(theirs, cpu), theirs[runs-1].peakMiB))
		b.bound("CPU of a listing with a third below a minimum, to 0.6.0's", median(ours, cpu)/median(theirs, cpu), 1.15)
		b.bound("Its peak memory, to 0.6.0's", ours[runs-1].peakMiB/theirs[runs-1].peakMiB, 1.15)
		return nil
	})
}

// signInAgain gives a further tenth of the sessions new IDs, as when they expire and their users sign in again.
func (s *slack) signInAgain(round int) {
	data := s.data()
	for i := range data.Sessions {
		if i%10 <= round {
			data.Sessions[i].SessionID += 1 << 50
		}
	}
	s.SetData(data)
}
