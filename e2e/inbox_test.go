package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"testing"

	"sigs.k8s.io/yaml"
)

type alert struct {
	Status              string
	Labels, Annotations map[string]string
}

// A notification is one call of the webhook.
type notification struct {
	Receiver, GroupKey string
	CommonAnnotations  map[string]string
	Alerts             []alert
}

// An inbox is the webhook of a real Alertmanager.
type inbox struct {
	t            *testing.T
	alertmanager string
	arrivals     chan notification
	// groups has the latest notification of each, which a pager shows as one page.
	groups map[string]notification
	// received has every notification, in order.
	received []notification
	// heard has each alert as it began to fire and as it resolved, but for the
	// test's own signals. A notification repeats the rest of its group.
	heard   []alert
	status  map[string]string
	signals map[string]bool
}

// routing is an Alertmanager's configuration.
type routing struct {
	Route         map[string]json.RawMessage `json:"route"`
	InhibitRules  json.RawMessage            `json:"inhibit_rules"`
	Receivers     json.RawMessage            `json:"receivers,omitempty"`
	TimeIntervals json.RawMessage            `json:"time_intervals,omitempty"`
}

// startAlertmanager has the shipped routes.
func startAlertmanager(t *testing.T) *inbox {
	t.Helper()
	return startAlertmanagerWith(t, shippedRouting(t), "0s")
}

func shippedRouting(t *testing.T) (config routing) {
	t.Helper()
	must(t, yaml.UnmarshalStrict([]byte(readFile(t, "../deploy/compose/alertmanager.yml")), &config))
	return config
}

// startAlertmanagerWith shortens the waits, and has each receiver call the inbox.
func startAlertmanagerWith(t *testing.T, config routing, groupWait string) *inbox {
	t.Helper()
	in := &inbox{t: t, arrivals: make(chan notification, 1000), groups: map[string]notification{}, status: map[string]string{}, signals: map[string]bool{}}
	webhook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var message notification
		if err := json.NewDecoder(r.Body).Decode(&message); err != nil {
			t.Errorf("reading a notification: %v", err)
		}
		in.arrivals <- message
	}))
	t.Cleanup(webhook.Close)
	hook := fmt.Sprintf(`"webhook_configs": [{"url": %q, "send_resolved": true}]`, webhook.URL)
	config.Receivers = fmt.Appendf(nil, `[{"name": "page", %s}, {"name": "ticket", %[1]s}, {"name": "nobody", %[1]s}, {"name": "drop", %[1]s}]`, hook)
	in.alertmanager = serveAlertmanager(t, config, groupWait)
	return in
}

func serveAlertmanager(t *testing.T, config routing, groupWait string) (address string) {
	t.Helper()
	config.Route["group_wait"], config.Route["group_interval"] = fmt.Appendf(nil, "%q", groupWait), []byte(`"1s"`)
	text, err := yaml.Marshal(config)
	must(t, err)
	address, _ = serve(t, exec.Command(program(t, "alertmanager", "prometheus-alertmanager"),
		"--cluster.listen-address=", "--storage.path="+t.TempDir(), "--config.file="+tempFile(t, string(text))), "Completed loading")
	return address
}

func (in *inbox) groupsOf(receiver string) []notification {
	return slices.DeleteFunc(slices.Collect(maps.Values(in.groups)), func(n notification) bool { return n.Receiver != receiver })
}

func (in *inbox) until(what string, done func() bool) {
	in.t.Helper()
	for timeout := patiently(in.t); !done(); {
		select {
		case message := <-in.arrivals:
			in.groups[message.GroupKey] = message
			in.received = append(in.received, message)
			for _, a := range message.Alerts {
				if signal, key := a.Labels["signal"], fmt.Sprint(a.Labels); signal != "" {
					in.signals[signal] = true
				} else if in.status[key] != a.Status {
					in.heard, in.status[key] = append(in.heard, a), a.Status
				}
			}
		case <-timeout.Done():
			in.t.Fatalf("%s never came; the webhook heard %v", what, in.heard)
		}
	}
}

func (in *inbox) awaitSignal(name string) {
	in.t.Helper()
	in.until("the signal "+name, func() bool { return in.signals[name] })
}

// await returns the nth alert, from 1, that took a status under a name.
func (in *inbox) await(n int, name, status string) alert {
	in.t.Helper()
	var found []alert
	in.until(fmt.Sprint(name, " ", status, " ", n), func() bool {
		found = slices.DeleteFunc(slices.Clone(in.heard), func(a alert) bool { return a.Labels["alertname"] != name || a.Status != status })
		return len(found) >= n
	})
	return found[n-1]
}

// fired returns the sorted names of the alerts that have begun to fire.
func (in *inbox) fired() (names []string) {
	for _, a := range in.heard {
		if a.Status == "firing" {
			names = append(names, a.Labels["alertname"])
		}
	}
	slices.Sort(names)
	return names
}
