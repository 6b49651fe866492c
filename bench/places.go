package main

import (
	"errors"
	"fmt"
	"net/netip"
	"path/filepath"
	"strings"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/geotest"
)

// An addressPlan spreads addresses evenly over the ranges of a database.
type addressPlan struct {
	name string
	// address is in the nth of databaseRanges.
	address             func(nth, host uint32) netip.Addr
	rangeBits, listBits int
}

const (
	databaseRanges = 80 << 12
	listedSessions = 100
)

var addressPlans = []addressPlan{
	{"IPv4", func(nth, host uint32) netip.Addr {
		n := 11<<24 + nth<<12 + host>>20
		return netip.AddrFrom4([4]byte{byte(n >> 24), byte(n >> 16), byte(n >> 8), byte(n)})
	}, 20, 32},
	// As in use, the ranges crowd into a few blocks and an address is written in eight groups.
	{"IPv6", func(nth, host uint32) netip.Addr {
		block, n := [...]uint32{0x2001, 0x2400, 0x2600, 0x2800, 0x2a00}[nth>>16], nth&0xffff
		return netip.MustParseAddr(fmt.Sprintf("%x:%x:%x:%x:%x:%x:%x:%x", block, 0x1000+n>>4, n&15<<12|host>>20, host>>4&0xffff, host>>16, host&0xffff, host>>8&0xffff, n))
	}, 36, 64},
}

// places counts the reading of the database and the list too.
func (b *bench) places() error {
	return withSlack(million, func(s *slack) error {
		for _, plan := range addressPlans {
			flags, err := b.plant(s, plan)
			if err != nil {
				return err
			}
			flags = unpaced(append(flags, waitForListing)...)
			if err := s.checkPlaces(b.ours, flags); err != nil {
				return err
			}
			costs, err := inTurns(s.oneListing(b.ours, flags...), s.oneListing(b.ours, unpaced(waitForListing)...))
			if err != nil {
				return err
			}
			b.bound("CPU with an IP database and a list of 100,000 ranges, to that without, in "+plan.name, ratio(costs[0].cpu, costs[1].cpu), 2.5)
			b.bound("Peak MiB with them, in "+plan.name, costs[0].peakMiB, 500)
		}
		return nil
	})
}

// checkPlaces makes sure that what is measured looks each address up.
func (s *slack) checkPlaces(binary string, flags []string) error {
	p, err := start(binary, s.url, flags...)
	if err != nil {
		return err
	}
	defer p.Stop()
	got, err := s.list(p)
	if err != nil {
		return err
	}
	if got.sum("slack_active_sessions_by_country") != s.size || strings.Contains(got.text, `country="unknown"`) {
		return errors.New("not every session has a country")
	}
	if n := got.sum("slack_policy_violating_sessions"); n < listedSessions {
		return fmt.Errorf("found %d of the %d sessions in the list", n, listedSessions)
	}
	return nil
}

// The simulation's few addresses would all be in the processor's cache.
func (plan addressPlan) scattered(i int) netip.Addr {
	n := uint32(i) * 2654435761
	return plan.address(n%databaseRanges, n*2246822519)
}

// spread gives the sessions the plan's addresses.
func (plan addressPlan) spread(data slacksim.Data) slacksim.Data {
	for i := range data.Sessions {
		session := &data.Sessions[i]
		session.Created.IP = plan.scattered(i).String()
		if session.Recent.IP != "" {
			session.Recent.IP = plan.scattered(million + i).String()
		}
	}
	return data
}

func (b *bench) writeDatabase(plan addressPlan) (path string, err error) {
	ranges := map[string]geotest.Record{}
	for i := range uint32(databaseRanges) {
		country := []string{"NL", "US", "DE", "JP", "GB"}[i%5]
		ranges[netip.PrefixFrom(plan.address(i, 0), plan.rangeBits).String()] = geotest.Place(country, 1+i%20_000, fmt.Sprint("Network ", i%20_000))
	}
	path = filepath.Join(b.dir, "places.mmdb")
	return path, geotest.Write(path, ranges)
}

// plant serves the plan's addresses, and returns the flags for its database and list.
func (b *bench) plant(s *slack, plan addressPlan) (flags []string, err error) {
	s.SetData(plan.spread(s.data()))
	database, databaseErr := b.writeDatabase(plan)
	list, listErr := b.write("list.txt", "", 100_000, func(i int) string {
		if i >= listedSessions {
			i += 2 * million
		}
		return netip.PrefixFrom(plan.scattered(i), plan.listBits).String()
	})
	policy, policyErr := b.write("networks.yml", fmt.Sprintf("allowed_countries: [NL, US, DE, JP, GB]\ndisallowed_networks: [%q]", list), 0, nil)
	return []string{"--policy.file=" + policy, "--geoip.database=" + database}, errors.Join(databaseErr, listErr, policyErr)
}
