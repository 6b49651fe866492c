package main

import "fmt"

const instance = "{{instance}}"

// Each replica has a health of its own, so every series here keeps its instance.
func exporterBoard() board {
	return board{
		uid: "slack-session-exporter", title: "Slack / Exporter", since: "6h",
		description: "The health of each slack_session_exporter, and its use of Slack's API.",
		sections:    []section{status(), listings(), api(), process()},
	}
}

func each(metric string) string { return "max by (instance) (" + series(metric) + ")" }

func status() section {
	state := func(title, description, metric string) panel {
		return newPanel(title, description, health(), now(instance, each(metric)))
	}
	return section{"Now", [][]panel{{
		state("Session listing", "Whether the last listing was complete.", "slack_up"),
		state("Directory listing", "No data without --collector.workspaces.", "slack_directory_up"),
		state("Policy", "Failing if the last reload was refused.", "slack_policy_last_reload_successful"),
		state("State file", "Whether the last write succeeded. No data without --storage.path.", "slack_state_last_write_successful"),
	}}}
}

func listings() section {
	hourly := func(metric string) string { return "3600 * " + sumBy(perSecond(metric), "instance") }
	return section{"Listings", [][]panel{{
		newPanel("Data age", "It climbs to --cache.ttl plus one listing, and falls back.",
			lines(seconds), overTime(instance, "time() - ("+each("slack_listing_last_success_timestamp_seconds")+" > 0)")),
		newPanel("Listing duration", "Of the last complete listing. The pace sets it, and retries add to it.",
			lines(seconds), overTime(instance, each("slack_listing_duration_seconds"))),
		newPanel("Pages", "Of the last complete listing.",
			lines(count), overTime(instance, each("slack_listing_pages"))),
		newPanel("Listings an hour", "A failed listing leaves the snapshot before it in place.", lines(rate).Interval("15m"),
			overTime(instance+" finished", hourly("slack_listings_total")), overTime(instance+" failed", hourly("slack_listing_failures_total"))),
	}}}
}

func api() section {
	minutely := func(metric string, labels ...string) string {
		return "60 * " + sumBy(perSecond(metric), append([]string{"instance"}, labels...)...)
	}
	latency := func(quantile float64) string {
		return fmt.Sprintf("histogram_quantile(%g, %s)", quantile, sumBy(perSecond("slack_api_request_duration_seconds_bucket"), "instance", "le"))
	}
	return section{"Slack's API", [][]panel{{
		newPanel("Requests a minute against the limit", "The limit is the exporter's own pace. Slack's is for the app, so the replicas' limits together must stay within it.",
			lines(rate).FillOpacity(0),
			overTime(instance+" {{method}}", minutely("slack_api_requests_total", "method")),
			overTime(instance+" {{method}} limit", sumBy(series("slack_api_requests_per_minute_limit"), "instance", "method"))),
		newPanel("Latency", "From sending a request to the end of its reply. There are gaps between listings.",
			lines(seconds), overTime(instance+" median", latency(0.5)), overTime(instance+" 99th percentile", latency(0.99))),
	}, {
		newPanel("Errors a minute by code", "Every failed attempt counts, though most are retried.", lines(rate),
			overTime(instance+" all", minutely("slack_api_errors_total")),
			overTime(instance+" {{method}} {{code}}", minutely("slack_api_errors_total", "method", "code")+" > 0")),
		newPanel("Warnings a minute", "Slack sends these with a success, and may announce a deprecation in one. slack_api_warnings_total has the codes.",
			lines(rate), overTime(instance, minutely("slack_api_warnings_total"))),
	}}}
}

func process() section {
	return section{"Process", [][]panel{{
		newPanel("Memory", "It peaks at the end of a listing, when there are two snapshots.", lines(memory),
			overTime(instance+" resident", each("process_resident_memory_bytes")), overTime(instance+" heap", each("go_memstats_heap_inuse_bytes"))),
		newPanel("CPU", "As a share of one core.",
			lines(fraction), overTime(instance, sumBy(perSecond("process_cpu_seconds_total"), "instance"))),
		newPanel("Scrape duration", "A scrape that starts a listing waits for it, up to --scrape.max-wait.",
			lines(seconds), overTime(instance, each("scrape_duration_seconds"))),
		newPanel("Series", "In one scrape. --metrics.max-series bounds each family.",
			lines(count), overTime(instance, each("scrape_samples_scraped"))),
	}}}
}
