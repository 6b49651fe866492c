package collector_test

import (
	"fmt"
	"log"

	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

func ExampleNewSessions() {
	// A simulated Slack stands in for the real one, for which APIURL is left unset.
	apiURL, stop, err := slacksim.New(slacksim.Data{Sessions: slacksim.NewOrg(1, 50).Sessions()[:100]}).Listen()
	check(err)
	defer stop()
	token, err := slackapi.NewToken(slacksim.Token, "")
	check(err)

	api := collector.NewAPI(map[string]int{slackapi.MethodSessions: slackapi.DefaultRequestsPerMinute})
	client, err := slackapi.New(slackapi.Config{APIURL: apiURL, Token: token, Observer: api})
	check(err)
	defer client.Close()
	sessions, err := collector.NewSessions(client, collector.Options{})
	check(err)
	defer sessions.Close()

	registry := prometheus.NewRegistry()
	registry.MustRegister(sessions, api)
	families, err := registry.Gather()
	check(err)
	for _, f := range families {
		if name := f.GetName(); name == "slack_listing_sessions" || name == "slack_up" {
			fmt.Println(name, f.GetMetric()[0].GetGauge().GetValue())
		}
	}
	// Output:
	// slack_listing_sessions 100
	// slack_up 1
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}
