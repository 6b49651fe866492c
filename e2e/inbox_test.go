package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"testing"
)

type alert struct {
	Status              string
	Labels, Annotations map[string]string
}

// An inbox is the webhook of a real Alertmanager.
type inbox struct {
	t            *testing.T
	alertmanager string
	arrivals     chan []alert
	// heard has each alert as it began to fire and as it resolved, but for the
	// test's own signals. A notification repeats the rest of its group.
	heard   []alert
	status  map[string]string
	signals map[string]bool
}

// startAlertmanager groups as the demo's configuration does.
func startAlertmanager(t *testing.T) *inbox {
	t.Helper()
	in := &inbox{t: t, arrivals: make(chan []alert, 1000), status: map[string]string{}, signals: map[string]bool{}}
	webhook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var message struct{ Alerts []alert }
		if err := json.NewDecoder(r.Body).Decode(&message); err != nil {
			t.Errorf("reading a notification: %v", err)
		}
		in.arrivals <- message.Alerts
	}))
	t.Cleanup(webhook.Close)
	in.alertmanager, _ = serve(t, exec.Command(program(t, "alertmanager", "prometheus-alertmanager"),
		"--cluster.listen-address=", "--storage.path="+t.TempDir(), "--config.file="+tempFile(t, fmt.Sprintf(`
route: {receiver: test, group_by: [alertname, job, org_id], group_wait: 0s, group_interval: 1s}
receivers: [{name: test, webhook_configs: [{url: %q}]}]`, webhook.URL))), "Completed loading")
	return in
}

func (in *inbox) until(what string, done func() bool) {
	in.t.Helper()
	for timeout := patiently(in.t); !done(); {
		select {
		case alerts := <-in.arrivals:
			for _, a := range alerts {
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
