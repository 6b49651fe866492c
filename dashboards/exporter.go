package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/common"
)

const instance = "{{instance}}"

// Each replica has a health of its own, so every series here keeps its instance.
func exporterBoard() board {
	return board{
		uid: "slack-session-exporter", title: "Slack / Exporter", since: "30m",
		description: "The health of each slack_session_exporter, and its use of Slack's API.",
		sections:    []section{status(), listings(), api(), process()},
	}
}

func each(metric string) string { return "max by (instance) (" + series(metric) + ")" }

func status() section {
	// An exporter that is down, or has the feature off, keeps its tile.
	state := func(title, description, expr string, more ...word) panel {
		view := tile(plain).TextMode(common.BigValueTextModeValueAndName).Mappings(words(
			append(more, word{"1", "OK", good}, word{"0", "Failing", bad}, word{"-1", unknown, unsure}, word{"-2", "Off", neutral})...))
		return newPanel(title, description, view, now(instance, fmt.Sprintf("%s\n  or -1 - %s", expr, scraped())))
	}
	up := tile(plain).TextMode(common.BigValueTextModeValueAndName).Mappings(words(word{"1", "Up", good}, word{"0", "Down", bad}))
	return section{lines: [][]panel{{
		newPanel("Exporter", "Whether Prometheus can scrape it. One that is down is shown whichever instance is chosen.", up, now(instance, scraped())),
		state("Session listing", "Whether the last listing was complete and trusted, and is not overdue.", listingState(), listingWords...),
		state("Directory listing", "Off without --collector.workspaces.", each("slack_directory_up")),
	}, {
		state("Policy", "Failing if the last reload was refused.", each("slack_policy_last_reload_successful")),
		state("IP databases", "Failing if the last reload was refused. Off without --geoip.database.", each("slack_geoip_last_reload_successful")),
		state("State file", "Whether the last write succeeded. Off without --storage.path.", each("slack_state_last_write_successful")),
	}}}
}

// These are the values of listingState between failing and OK.
var listingWords = []word{{"0.2", "Stale", bad}, {"0.4", "Unconfirmed", "orange"}, {"0.6", "First listing", unsure}}

// listingState is each exporter's worst.
func listingState() string {
	return fmt.Sprintf("min by (instance) (%s == 0\n  or on (instance) 0.2 * (%s == 1)\n  or on (instance) 0.4 * (%s == 1)\n  or on (instance) 0.6 + (%s == 0)\n  or on (instance) %[1]s)",
		series("slack_up"), series("slack_problem", `problem="data_stale"`), series("slack_listing_unconfirmed"), series("slack_listing_last_success_timestamp_seconds"))
}

func listings() section {
	return section{title: "Listings", lines: [][]panel{{
		newPanel("Data age", "Normally it rises to --cache.ttl plus the duration of one listing, and then drops.",
			lines(seconds), overTime(instance, "time() - ("+each("slack_listing_last_success_timestamp_seconds")+" > 0)")),
		newPanel("Listings in the last hour", "After a failed listing, the exporter goes on serving the previous one.", lines(count),
			overTime(instance+" finished", byInstance(lastHour("slack_listings_total"))),
			overTime(instance+" failed", byInstance(lastHour("slack_listing_failures_total")))),
	}, {
		newPanel("Listing duration", "How long the last complete listing took. It depends on the rate limit, and retries add to it.",
			lines(seconds), overTime(instance, each("slack_listing_duration_seconds"))),
		newPanel("Pages", "Pages in the last complete listing.", lines(count), overTime(instance, each("slack_listing_pages"))),
	}}}
}

func api() section {
	minutely := func(metric string, labels ...string) string {
		return "60 * " + byInstance(perSecond(metric), labels...)
	}
	latency := func(quantile float64) string {
		return fmt.Sprintf("max by (instance) (histogram_quantile(%g, %s))", quantile, sumBy(perSecond("slack_api_request_duration_seconds_bucket"), "instance", servers, "le"))
	}
	return section{title: "Slack's API", lines: [][]panel{{
		newPanel("Requests a minute against the limit", "This limit is the exporter's own. Slack's limit applies to the whole app, so the sum of the replicas' limits must stay within it.",
			withLimits(lines(rate)),
			overTime(instance+" {{method}}", minutely("slack_api_requests_total", "method")),
			overTime(instance+" {{method}} limit", byInstance(series("slack_api_requests_per_minute_limit"), "method"))),
	}, {
		newPanel("Latency", "From sending a request to the end of its reply. There are gaps between listings.",
			lines(seconds), overTime(instance+" median", latency(0.5)), overTime(instance+" 99th percentile", latency(0.99))),
		newPanel("Errors a minute by code", "Every failed attempt counts, though most are retried.", lines(rate),
			overTime(instance+" all", minutely("slack_api_errors_total")),
			overTime(instance+" {{method}} {{code}}", minutely("slack_api_errors_total", "method", "code")+" > 0")),
	}, {
		newPanel("Warnings a minute", "Slack sends these with a success, and may announce a deprecation in one. slack_api_warnings_total has the codes.",
			lines(rate), overTime(instance, minutely("slack_api_warnings_total"))),
	}}}
}

func process() section {
	return section{title: "Process", lookUp: true, lines: [][]panel{{
		newPanel("Memory", "It peaks at the end of a listing, when the exporter holds both the new listing and the previous one.", lines(memory),
			overTime(instance+" resident", each("process_resident_memory_bytes")), overTime(instance+" heap", each("go_memstats_heap_inuse_bytes"))),
		newPanel("CPU", "As a share of one core.",
			lines(fraction), overTime(instance, byInstance(perSecond("process_cpu_seconds_total")))),
	}, {
		newPanel("Scrape duration", "A scrape that starts a listing waits for it, up to --scrape.max-wait.",
			lines(seconds), overTime(instance, each("scrape_duration_seconds"))),
		newPanel("Series", "In one scrape. --metrics.max-series bounds each family.",
			lines(count), overTime(instance, each("scrape_samples_scraped"))),
	}}}
}
