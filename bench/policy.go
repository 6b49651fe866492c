package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"slack_session_exporter/internal/child"
	"slack_session_exporter/internal/geo/geotest"
	"slack_session_exporter/internal/slacksim"
)

func (b *bench) largePolicies() error {
	return withSlack(million, func(s *slack) error {
		// The simulation's few addresses would all be in the processor's cache.
		data := s.data()
		for i := range data.Sessions {
			session, n := &data.Sessions[i], uint32(i)*2654435761
			session.Created.IP = fmt.Sprintf("%d.%d.%d.%d", 11+n%80, n>>8&255, n>>16&255, n>>24)
			if session.Recent.IP != "" {
				session.Recent.IP = fmt.Sprintf("%d.%d.%d.%d", 11+n>>3%80, n>>16&255, n>>24, n>>8&255)
			}
		}
		s.SetData(data)

		ranges := map[string]geotest.Record{}
		for i := range 80 * 256 * 16 {
			country := []string{"NL", "US", "DE", "JP", "GB"}[i%5]
			ranges[fmt.Sprintf("%d.%d.%d.0/20", 11+i>>12, i>>4&255, i&15<<4)] = geotest.Place(country, uint32(1+i%20_000), fmt.Sprint("Network ", i%20_000))
		}
		database := filepath.Join(b.dir, "places.mmdb")
		list, listErr := b.write("list.txt", "", 100_000, func(i int) string { return fmt.Sprintf("%d.%d.%d.7/32", 11+i%80, i/80%256, i/80/256) })
		networks, networksErr := b.write("networks.yml", fmt.Sprintf("allowed_countries: [NL, US, DE, JP, GB]\ndisallowed_networks: [%q]", list), 0, nil)
		rules, rulesErr := b.write("rules.yml", "ignore:", 10_000, func(i int) string {
			return [...]string{
				fmt.Sprintf("- {user: %s}", data.Sessions[i*100].UserID), fmt.Sprintf("- {reason: outdated_client, detail: 3.%d.1}", i),
				fmt.Sprintf("- {network: %d.%d.0.0/16}", 11+i%80, i/80), fmt.Sprintf("- {os: os%d}", i),
			}[i%4]
		})
		aliases, aliasesErr := b.write("aliases.yml", "allowed_os:\n- &a "+strings.Repeat("x", 20_000), 10_000, func(int) string { return "- *a" })
		if err := errors.Join(geotest.Write(database, ranges), listErr, networksErr, rulesErr, aliasesErr); err != nil {
			return err
		}

		with := func(args ...string) func() (cost, error) {
			return s.oneListing(b.ours, unpaced(append(args, waitForListing)...)...)
		}
		costs, err := inTurns(with(), with("--policy.file="+networks, "--geoip.database="+database), with("--policy.file="+rules))
		if err != nil {
			return err
		}
		b.bound("CPU with an IP database and a list of 100,000 ranges, to that without", ratio(costs[1].cpu, costs[0].cpu), 1.25)
		b.bound("CPU with 10,000 ignore rules, to that without", ratio(costs[2].cpu, costs[0].cpu), 1.25)

		ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
		defer cancel()
		began := time.Now()
		out, _ := child.Exporter(ctx, b.ours, s.url, slacksim.Token, "--web.listen-address=127.0.0.1:0", "--policy.file="+aliases).CombinedOutput()
		if !strings.Contains(string(out), "slack_session_exporter: policy") {
			return fmt.Errorf("the policy of aliases was not refused: %.500s", out)
		}
		b.bound("Seconds to refuse a policy of 10,000 aliases", time.Since(began).Seconds(), 1)
		return nil
	})
}

// write makes a file of a head and so many lines.
func (b *bench) write(name, head string, lines int, line func(int) string) (path string, err error) {
	text := []byte(head + "\n")
	for i := range lines {
		text = append(text, line(i)+"\n"...)
	}
	path = filepath.Join(b.dir, name)
	return path, os.WriteFile(path, text, 0o600)
}
