package e2e

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"
	"github.com/prometheus/client_golang/prometheus"
	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/model"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// This file lives through the month of month_test.go with a patch campaign, and counts the messages that a person gets.

const (
	campaignPolicy = "{minimum_client_version: {desktop: '4.40'}, minimum_os_version: {ios: '17'}}"
	// On this day, one more user begins to sign in on 4.31, and a known user's session is stolen.
	stragglersDay = 9
	straggler     = 100
	// On this day, two more sign in on 4.33, at 10:00 and at 15:00. Both are signed out at 18:30.
	pairsDay = 10
)

// A campaign is a firm of 300 whose computers' sessions last 12 hours, and whose phones stay signed in.
type campaign struct {
	direct
	*recording
	first time.Time
	// moreStragglers have 4.31 too.
	moreStragglers []int
}

// devicesOf returns a user's computer and phone on a day. Fifteen computers and ten phones are behind from the start.
func (c *campaign) devicesOf(user, today int) (computer, phone slackapi.Device) {
	computer, phone = currentMac, currentIOS
	computer.IP = "192.0.2.1"
	if user%2 == 1 {
		computer.OS, computer.OSVersion = "Windows", "10.0.26100"
	}
	switch {
	case user < 3 && today >= 3:
		computer.ClientVersion = "4.35.1"
	case user < 10, user == straggler && today >= stragglersDay, slices.Contains(c.moreStragglers, user):
		computer.ClientVersion = fmt.Sprint("4.31.", 1+today/8)
	case user < 15:
		computer.ClientVersion = "4.20.1"
	case user < 20 && today < 10:
		phone.OSVersion = "15.8"
	case user < 25:
		phone.OSVersion = fmt.Sprint("16.7.", 15+today/8)
	}
	return computer, phone
}

func (c *campaign) sessions(at time.Time) (sessions []slackapi.Session) {
	today, clock := int(at.Sub(c.first)/wholeDay), at.Sub(c.first)%wholeDay
	rng := rand.New(rand.NewPCG(*yearSeed, uint64(today)))
	for user := range 300 {
		id := fmt.Sprintf("U%08d", user)
		computer, phone := c.devicesOf(user, today)
		_, firstPhone := c.devicesOf(user, 0)
		sessions = append(sessions, slackapi.Session{UserID: id, TeamID: "E1", SessionID: 1, Created: firstPhone, Recent: phone})

		// People come between 08:00 and 10:00, and one in twenty stays away.
		begins := 8*time.Hour + time.Duration(rng.Int64N(int64(2*time.Hour)))
		comes := rng.IntN(20) > 0 || today == 0 || today == stragglersDay
		if !isWorkday(today) || !comes || clock < begins || clock >= begins+12*time.Hour {
			continue
		}
		session := slackapi.Session{UserID: id, TeamID: "E1", SessionID: uint64(2 + today), Created: computer}
		if user == 12 && (today == stragglersDay || c.moreStragglers != nil) && clock >= 11*time.Hour {
			session.Recent = thief
		}
		sessions = append(sessions, session)
	}
	for user, begins := range map[string]time.Duration{"U00000102": 10 * time.Hour, "U00000104": 15 * time.Hour} {
		if today == pairsDay && clock >= begins && clock < 18*time.Hour+30*time.Minute {
			old := currentMac
			old.ClientVersion = "4.33.1"
			sessions = append(sessions, slackapi.Session{UserID: user, TeamID: "E1", SessionID: 100, Created: old})
		}
	}
	return sessions
}

func (c *campaign) ListSessions(_ context.Context, sink slackapi.Sink[slackapi.Session]) (slackapi.Listing, error) {
	sink.Add(c.sessions(time.Now()))
	return slackapi.Listing{Pages: 1}, nil
}

// alertsOn returns the alerts on findings that the rules make of a scrape. The test has promtool confirm them.
func alertsOn(families []*dto.MetricFamily) (firing []firingAlert) {
	names := map[model.LabelValue]model.LabelValue{
		"policy": "SlackSessionPolicyViolation", "new_policy": "SlackSessionBelowMinimum", "new": "SlackSessionOutdatedClient", "": "SlackSessionOSChanged",
	}
	for _, f := range families {
		for _, m := range f.GetMetric() {
			if f.GetName() != "slack_sessions_alerting" && f.GetName() != "slack_finding_alerting" || m.GetGauge().GetValue() == 0 {
				continue
			}
			labels := model.LabelSet{}
			for _, label := range m.GetLabel() {
				labels[model.LabelName(label.GetName())] = model.LabelValue(label.GetValue())
			}
			labels["alertname"] = names[labels["scope"]]
			firing = append(firing, firingAlert{labels, m.GetGauge().GetValue()})
			for n := 2; labels["scope"] == "new_policy" && n <= min(5, int(m.GetGauge().GetValue())); n++ {
				further := labels.Merge(model.LabelSet{"at_least": model.LabelValue(fmt.Sprint(n))})
				firing = append(firing, firingAlert{further, m.GetGauge().GetValue()})
			}
		}
	}
	return firing
}

func TestAMonthOfAPatchCampaignTellsOnlyOfTheNewcomersAndTheTheft(t *testing.T) {
	t.Parallel()
	// The month ends now, so that the real binary can go on from there.
	c := &campaign{recording: newRecording(t, shipped), first: time.Now().Add(-daysInMonth * wholeDay).Truncate(time.Second)}
	// The other months run the rules on the fleet and the exporter, which take most of promtool's time.
	onFindings, _, found := strings.Cut(c.rules, "  - name: slack-session-fleet-and-exporter")
	equal(t, true, found)
	c.path = tempFile(t, onFindings)
	n, stateDir := newNotifier(t), t.TempDir()
	synctest.Test(t, func(t *testing.T) { c.live(t, n, stateDir) })
	c.check(t)

	standing, others := make([]int, daysInMonth), []string{}
	for _, message := range n.messages {
		today := int(message.at.Sub(c.first) / wholeDay)
		if message.alertname == "SlackSessionPolicyViolation" {
			standing[today]++
			continue
		}
		text := "resolved"
		for _, a := range message.firing {
			text = strings.TrimSpace(fmt.Sprint(a.value, " ", a.labels["release"]))
		}
		others = append(others, fmt.Sprint("day ", today, " ", message.alertname, " ", text))
	}
	t.Logf("messages of the standing count on each day: %v; the others: %q", standing, others)
	equal(t, 3, slices.Max(standing))
	slices.Sort(others)
	// The victim's session lasts 12 hours, in which its alert has two reminders.
	equal(t, slices.Concat(
		[]string{"day 10 SlackSessionBelowMinimum 1 desktop 4.33", "day 10 SlackSessionBelowMinimum 2 desktop 4.33", "day 10 SlackSessionBelowMinimum resolved"},
		[]string{"day 9 SlackSessionBelowMinimum 1 desktop 4.31", "day 9 SlackSessionBelowMinimum resolved"},
		slices.Repeat([]string{"day 9 SlackSessionOSChanged 1"}, 3), []string{"day 9 SlackSessionOSChanged resolved"},
	), others)
	c.goOnForReal(t, stateDir)
}

func (c *campaign) live(t *testing.T, n *notifier, stateDir string) {
	simtest.Advance(time.Until(c.first.Add(12 * time.Hour)))
	files, err := inventory.OpenFiles(tempFile(t, campaignPolicy), nil, log.NewNopLogger())
	must(t, err)
	inv := monthsInventory(t, c, files)
	defer inv.Close()
	metrics := collector.New(10000, prometheus.NewRegistry())

	c.start = time.Now()
	scrapesFiring := map[model.LabelValue]int{}
	var v inventory.View
	for ; time.Since(c.first) < daysInMonth*wholeDay; simtest.Advance(scrapeInterval) {
		v = inv.Complete(t.Context())
		families, err := metrics.Gatherer(&v).Gather()
		must(t, err)
		c.add(families)
		firing := alertsOn(families)
		n.hear(firing)
		for _, a := range firing {
			scrapesFiring[a.labels["alertname"]]++
		}
	}
	saveState(t, stateDir, v)

	const fired = `count_over_time(ALERTS{alertstate="firing", %s}[40d])`
	var names []string
	for _, name := range slices.Sorted(maps.Keys(scrapesFiring)) {
		c.expect(v.Now, fmt.Sprintf("sum("+fired+") == %d", `alertname="`+name+`"`, scrapesFiring[name]), true)
		names = append(names, string(name))
	}
	c.expect(v.Now, fmt.Sprintf(fired, `alertname!~"`+strings.Join(names, "|")+`"`), false)
}

// goOnForReal has the real binary, Prometheus and Alertmanager go through the next day, with a second straggler and theft.
func (c *campaign) goOnForReal(t *testing.T, stateDir string) {
	midnight := c.first.Add(daysInMonth * wholeDay)
	slack := startSlack(t, slacksim.Data{Sessions: c.sessions(midnight)})
	exporter, _ := slack.linkedExporter(t, "http", "--storage.path="+stateDir, "--policy.file="+tempFile(t, campaignPolicy))
	// Here the firm's own alerts repeat after a second.
	routes := firmWithBranch(t)
	routes.Route["repeat_interval"] = []byte(`"1s"`)
	morning := c.sessions(midnight.Add(10 * time.Hour))
	s := startStack(t, stackConfig{exporters: []string{exporter}, inbox: startAlertmanagerWith(t, routes, "0s"), signals: signals{
		"everybody is in": fmt.Sprint("slack_listing_sessions offset 5s == ", len(morning)),
	}})
	s.await(1, "SlackSessionPolicyViolation", "firing")
	slack.SetData(slacksim.Data{Sessions: morning})
	s.awaitSignal("everybody is in")
	equal(t, []string{"SlackSessionPolicyViolation warning outdated_client", "SlackSessionPolicyViolation warning outdated_os"}, s.heardAs("firing"))

	c.moreStragglers = []int{200}
	slack.SetData(slacksim.Data{Sessions: c.sessions(midnight.Add(12 * time.Hour))})
	text, _, _ := strings.Cut(s.await(1, "SlackSessionBelowMinimum", "firing").Annotations["description"], "\n")
	equal(t, "1 new session(s) with outdated_client (desktop 4.31).", text)
	s.await(1, "SlackSessionOSChanged", "firing")
	sent := len(s.received)
	s.until("some reminders of the signal", func() bool { return len(s.received) > sent+3 })
	equal(t, []string{"ticket: desktop 4.31"}, s.releasesNotified())
	equal(t, 2, len(slices.DeleteFunc(s.received, func(n notification) bool { return n.Alerts[0].Labels["alertname"] != "SlackSessionPolicyViolation" })))
}
