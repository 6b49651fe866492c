package releases

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/child"
)

var (
	routeInDocs = regexp.MustCompile("`(/[^` ]*)`")
	listIndex   = regexp.MustCompile(`/\d+`)
)

// served asks two exporters for each route that the docs name. The demo, with a policy that
// is written to the given path, has every optional field but those of a new finding, which the other one gets.
func (p program) served(tree, policy string) (offers []string, err error) {
	docs, err := os.ReadFile(filepath.Join(tree, "docs/flags.md"))
	if err != nil {
		return nil, err
	}
	org := slacksim.NewOrg(1, 100)
	slack := slacksim.New(org.Data())
	apiURL, stop, err := slack.Listen()
	if err != nil {
		return nil, err
	}
	defer stop()
	if err := os.WriteFile(policy, []byte(`{minimum_client_version: {desktop: "4.46"}, ignore: [{reason: rare_os}, {reason: outdated_client, os: windows}]}`), 0o600); err != nil {
		return nil, err
	}
	for _, source := range [][]string{{"--demo", "--policy.file=" + policy}, {"--cache.ttl=0s", "--slack.requests-per-minute=100000"}} {
		ctx := context.Background()
		exporter, address, err := child.Serve(ctx, child.Exporter(ctx, string(p), apiURL, slacksim.Token,
			append(source, "--web.enable-sessions", "--web.enable-pprof", "--collector.workspaces")...))
		if err != nil {
			return nil, err
		}
		defer exporter.Stop()
		s := site("http://" + address)
		s.get("/metrics")
		if _, err := exporter.Await(ctx, "Directory listing complete"); err != nil {
			return nil, err
		}
		org.Plant(slacksim.OSChanged, len(offers))
		slack.SetData(org.Data())
		for _, route := range routeInDocs.FindAllStringSubmatch(string(docs), -1) {
			offers = append(offers, s.offers(route[1])...)
		}
	}
	return offers, nil
}

// A site is the address of a running exporter.
type site string

// get returns nothing unless the answer is HTTP 200.
func (s site) get(path string) string {
	resp, err := http.Get(string(s) + path)
	if err != nil {
		return ""
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if err != nil || resp.StatusCode != http.StatusOK {
		return ""
	}
	return string(body)
}

func (s site) offers(route string) (offers []string) {
	if s.get(route) == "" {
		return nil
	}
	offers = append(offers, "route "+route)
	if !strings.HasPrefix(route, "/api/") {
		return offers
	}
	heading, _, _ := strings.Cut(s.get(route+"?format=csv"), "\n")
	for i, column := range strings.Split(heading, ",") {
		offers = append(offers, fmt.Sprintf("csv %s column %02d is %s", route, i+1, column))
	}
	// These bring all rows, a next page, and a note.
	for _, query := range []string{"?limit=0", "?limit=1", "?team=T0"} {
		for dec := jsontext.NewDecoder(strings.NewReader(s.get(route + query))); ; {
			if _, err := dec.ReadToken(); err != nil {
				break
			}
			if field := listIndex.ReplaceAllString(string(dec.StackPointer()), ""); field != "" {
				offers = append(offers, "json "+route+" "+field)
			}
		}
	}
	return offers
}
