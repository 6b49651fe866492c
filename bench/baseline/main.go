// Command baseline is the exporter that one would write in an afternoon, for
// the benchmark to compare with: slack-go, every page on each scrape, a GaugeVec.
package main

import (
	"flag"
	"log"
	"net"
	"net/http"
	"os"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/slack-go/slack"
)

var active = promauto.NewGaugeVec(prometheus.GaugeOpts{Name: "slack_active_sessions", Help: "Active sessions."},
	[]string{"team", "os", "device_hardware", "slack_client_version"})

func main() {
	apiURL := flag.String("slack.api-url", "", "address of the simulated Slack")
	address := flag.String("web.listen-address", "127.0.0.1:0", "address to listen on")
	flag.Parse()
	client := slack.New(os.Getenv("SLACK_TOKEN"), slack.OptionAPIURL(*apiURL))

	metrics := promhttp.Handler()
	http.HandleFunc("/metrics", func(w http.ResponseWriter, r *http.Request) {
		if err := refresh(client); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		metrics.ServeHTTP(w, r)
	})
	listener, err := net.Listen("tcp", *address)
	if err != nil {
		log.Fatal(err)
	}
	log.Printf(`msg="Listening on" address=%s`, listener.Addr())
	log.Fatal(http.Serve(listener, nil))
}

func refresh(client *slack.Client) error {
	var sessions []slack.AdminUserSession
	for cursor := ""; ; {
		page, err := client.AdminUsersSessionList(slack.AdminUsersSessionListOptionLimit(1000), slack.AdminUsersSessionListOptionCursor(cursor))
		if err != nil {
			return err
		}
		sessions = append(sessions, page.ActiveSessions...)
		if cursor = page.ResponseMetadata.Cursor; cursor == "" {
			break
		}
	}
	active.Reset()
	for _, s := range sessions {
		device := s.Created
		if s.Recent != nil {
			device = *s.Recent
		}
		active.WithLabelValues(s.TeamID, device.OS, device.DeviceHardware, device.SlackClientVersion).Inc()
	}
	return nil
}
