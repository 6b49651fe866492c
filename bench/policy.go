package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/child"
)

func (b *bench) largePolicies() error {
	return withSlack(million, func(s *slack) error {
		data := s.data()
		rules, rulesErr := b.write("rules.yml", "ignore:", 10_000, func(i int) string {
			return [...]string{
				fmt.Sprintf("- {user: %s}", data.Sessions[i*100].UserID), fmt.Sprintf("- {reason: outdated_client, detail: 3.%d.1}", i),
				fmt.Sprintf("- {network: %d.%d.0.0/16}", 11+i%80, i/80), fmt.Sprintf("- {os: os%d}", i),
			}[i%4]
		})
		releases, releasesErr := b.write("releases.yml", minimums+"ignore:", 10_000, func(i int) string {
			return [...]string{
				fmt.Sprintf("- {user: %s, release: ios 18}", data.Sessions[i*100].UserID), fmt.Sprintf("- {release: desktop 3.%d}", i),
				fmt.Sprintf("- {user: %s, reason: outdated_client, release: desktop 4.45}", data.Sessions[i*100].UserID),
			}[i%3]
		})
		onlyMinimums, minimumsErr := b.write("minimums.yml", minimums, 0, nil)
		aliases, aliasesErr := b.write("aliases.yml", "allowed_os:\n- &a "+strings.Repeat("x", 20_000), 10_000, func(int) string { return "- *a" })
		if err := errors.Join(rulesErr, releasesErr, minimumsErr, aliasesErr); err != nil {
			return err
		}

		with := func(args ...string) func() (cost, error) {
			return s.oneListing(b.ours, unpaced(append(args, waitForListing)...)...)
		}
		costs, err := inTurns(with(), with("--policy.file="+rules), with("--policy.file="+onlyMinimums), with("--policy.file="+releases))
		if err != nil {
			return err
		}
		b.bound("CPU with 10,000 ignore rules, to that without", ratio(costs[1].cpu, costs[0].cpu), 1.25)
		b.bound("CPU with minimums and 10,000 ignore rules that name a release, to that with minimums alone", ratio(costs[3].cpu, costs[2].cpu), 1.25)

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

// write makes a file of a head and this many lines.
func (b *bench) write(name, head string, lines int, line func(int) string) (path string, err error) {
	text := []byte(head + "\n")
	for i := range lines {
		text = append(text, line(i)+"\n"...)
	}
	path = filepath.Join(b.dir, name)
	return path, os.WriteFile(path, text, 0o600)
}
