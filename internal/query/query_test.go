package query

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/geo"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// fiveSessions returns a view of the IDs 1 to 5. Number 1 is new and changed its
// OS, 3 was downgraded, 4 breaks the policy, and 6 was stolen and has ended.
func fiveSessions(t *testing.T, everything bool) *inventory.View {
	device := func(os, version, ip string) slackapi.Device {
		return slackapi.Device{OS: os, ClientVersion: version, IP: ip}
	}
	mac, windows := device("OS X", "143.0.0.0", "192.0.2.1"), device("Windows", "143.0.0.0", "2001:db8::10")
	all := []slackapi.Session{
		{UserID: "U1", TeamID: "E1", SessionID: 1, Created: mac, Recent: windows},
		{UserID: "U1", TeamID: "E1", SessionID: 2, Created: device("iOS", "26.09.20", "192.0.2.32")},
		{UserID: "U2", TeamID: "E1", SessionID: 3, Created: device("macOS", "4.52.1", "192.0.2.1"), Recent: device("macOS", "4.51.180", "10.0.0.1")},
		{UserID: "U2", TeamID: "T9", SessionID: 4, Created: device("OS X", "4.5.1", "")},
		{UserID: "U3", TeamID: "E1", SessionID: 5},
		{UserID: "U3", TeamID: "E1", SessionID: 6, Created: mac, Recent: windows},
	}
	data := slacksim.Data{Sessions: all[1:], Teams: []slackapi.Team{{ID: "T2", Name: "Sales"}}, Users: []slackapi.User{
		{ID: "U1", Email: "user1@example.com", Owner: true, Workspaces: []string{"T1", "T2"}}, {ID: "U2", Workspaces: []string{"T1"}},
	}}
	opts := collector.Options{PolicyFile: filepath.Join(t.TempDir(), "policy.yml"), Workspaces: everything}
	if everything {
		opts.GeoIPDatabases = []string{geo.Simulated}
	}
	must(t, os.WriteFile(opts.PolicyFile, []byte("minimum_client_version: {desktop: 4.40}"), 0o600))
	sim := slacksim.New(data)
	sessions, err := collector.NewSessions(simtest.Connect(t, sim, simtest.Config(t)), opts)
	must(t, err)
	defer sessions.Close()
	var view inventory.View
	for range 3 {
		view = sessions.Inventory().Complete(t.Context())
		data.Sessions = all[:5]
		sim.SetData(data)
		simtest.Advance(5 * time.Minute)
	}
	return &view
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// found gives the session IDs in a result, or the error.
func found[Row any](v *inventory.View, params Params, list func(Filter, *inventory.View) (*Result[Row], error), id func(*Row) uint64, text string) string {
	values, _ := url.ParseQuery(text)
	filter, err := params.Parse(values)
	if err != nil {
		return err.Error()
	}
	result, err := list(filter, v)
	if err != nil {
		return err.Error()
	}
	var ids []uint64
	for row := range result.Rows(0, 0) {
		ids = append(ids, id(row))
	}
	return fmt.Sprint(ids)
}

func sessionsIn(v *inventory.View, text string) string {
	return found(v, SessionParams, Filter.Sessions, func(r *Row) uint64 { return r.SessionID }, text)
}

func TestSessionFilters(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		v := fiveSessions(t, true)
		for params, want := range map[string]string{
			"":                                    "[1 2 3 4 5]",
			"reason=&os=&user=":                   "[1 2 3 4 5]",
			"reason=OS_CHANGED":                   "[1]",
			"reason=os_changed,client_downgraded": "[1 3]",
			"reason=rare_os":                      "[]",
			"unusual":                             "[1 3 4]",
			"unusual=false":                       "[1 2 3 4 5]",
			"new=true":                            "[1]",
			"new=true&reason=client_downgraded":   "[]",
			"os=OS+X":                             "[3 4]",
			"os=macos&os=iOS":                     "[2 3 4]",
			"os=unknown":                          "[5]",
			"client=browser":                      "[1]",
			"client=ios_app":                      "[2]",
			"client-version=4.5":                  "[4]",
			"client_version=4.51.180":             "[3]",
			"release=Desktop+4.5":                 "[4]",
			"release=ios_app+26.09,chromium+143":  "[1 2]",
			"client-version=26.9":                 "[]",
			"client-version=unknown":              "[5]",
			"user=u2":                             "[3 4]",
			"user=user1@example.com":              "[1 2]",
			"user=U2&team=E1":                     "[3]",
			"workspace=sales":                     "[1 2]",
			"workspace=T1&role=member":            "[3 4]",
			"workspace=unknown":                   "[5]",
			"role=unknown":                        "[5]",
			"reason=outdated_client&policy":       "[4]", "reason=os_changed&policy": "[]", "severity=warning": "[3 4]",
			"country=us": "[1]", "country=NL,DE": "[1 2 3]", "country=unknown": "[3 4 5]",
			"network=AS64500": "[2]", "network=AS64498+Simulated+Cable": "[1]", "network=simulated+cable": "[1]", "network=10.9.9.9/8,2001:DB8::/32": "[1 3]", "network=::ffff:192.0.2.32": "[2]",
		} {
			if got := sessionsIn(v, params); got != want {
				t.Errorf("%s gives %s, want %s", params, got, want)
			}
		}
	})
}

func TestIncidentsComeOpenFirstAndThenBySeverity(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		v := fiveSessions(t, true)
		for params, want := range map[string]string{
			"": "[1 3 6]", "state=open": "[1 3]", "state=ended,cleared": "[6]", "severity=critical": "[1 6]", "new": "[1]", "policy": "[]",
			"reason=client_downgraded": "[3]", "os=windows": "[1 6]", "user=u3": "[6]", "role=owner": "[1]", "team=T9": "[]",
			"country=US": "[1 6]", "network=10.0.0.0/8": "[3]", "id=" + strings.ToUpper(new(v.History.Finding(0)).ID()): "[1]", "id=x": "[]",
		} {
			if got := found(v, FindingParams, Filter.Incidents, func(i *Incident) uint64 { return i.SessionID }, params); got != want {
				t.Errorf("%s gives %s, want %s", params, got, want)
			}
		}
	})
}

func TestAFilterThatCannotBeAppliedIsNeverAnEmptyList(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		v := fiveSessions(t, false)
		for params, want := range map[string]string{
			"state=open": "no filter", "severity=high": "use info, ", "country=UK": "write GB", "country=Norway": "not a country",
			"network=10.0.0.0/33": "not valid", "country=NL": "--geoip.database", "network=AS1": "--geoip.database", "network=office": "--geoip.database",
			"workspace=T1": "--collector.workspaces", "network=10.0.0.0/8": "[3]", "release=ios": "ios 16", "release=ios+15.7": "write ios 15",
		} {
			if got := sessionsIn(v, params); !strings.Contains(got, want) {
				t.Errorf("%s gives %s, want %s", params, got, want)
			}
		}
	})
}
