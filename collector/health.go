package collector

import (
	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/inventory"
)

var (
	sessionHealth   = newListingHealth("slack_up", "slack_", "session listing")
	directoryHealth = newListingHealth("slack_directory_up", "slack_directory_", "directory listing")

	listingTTL = gauge("slack_listing_ttl_seconds",
		"The value of --cache.ttl, by which a rule can tell when a listing is overdue.")

	listingUnconfirmed = gauge("slack_listing_unconfirmed",
		"1 while a listing that may lack sessions is held back, and the previous one is served.")
	policySound = gauge("slack_policy_last_reload_successful",
		"0 if the last reload of the policy or its lists failed, so that the previous policy is still in use; or if a list is empty.")
	policyLoaded = gauge("slack_policy_last_reload_success_timestamp_seconds",
		"When the policy in use was loaded.")
	databasesSound = gauge("slack_geoip_last_reload_successful",
		"0 if the last reload of an IP database failed, so that the previous one is still in use.")
	databasesBuilt = gauge("slack_geoip_build_timestamp_seconds",
		"When the oldest of the IP databases in use was built.")
	stateWritable = gauge("slack_state_last_write_successful",
		"0 if the last write of the state file failed.")
	stateWritten = gauge("slack_state_last_write_success_timestamp_seconds",
		"When this process last wrote the state file; 0 before the first time.")
	stateFailures = counter("slack_state_write_failures_total",
		"Failed writes of the state file.")
	stateSetAside = counter("slack_state_files_set_aside_total",
		"State files set aside as damaged, too new or another organisation's.")
	eventsWritten = counter("slack_events_written_total",
		"Events written to --events.file.")
	eventsWritable = gauge("slack_events_last_write_successful",
		"0 if the last write of events failed, or has been stuck for a minute.")
)

type listingHealth struct {
	up, lastSuccess, duration, pages, inProgress, finished, failures *family
}

func newListingHealth(up, prefix, what string) listingHealth {
	return listingHealth{
		gauge(up, "0 if the last finished "+what+" failed, or none has finished and a request has failed; else 1."),
		gauge(prefix+"listing_last_success_timestamp_seconds", "When the last complete "+what+" ended; 0 before the first."),
		gauge(prefix+"listing_duration_seconds", "How long the last complete "+what+" took."),
		gauge(prefix+"listing_pages", "Pages in the last complete "+what+"."),
		gauge(prefix+"listing_in_progress", "1 while a "+what+" is running."),
		counter(prefix+"listings_total", "Finished "+what+"s, whatever their outcome."),
		counter(prefix+"listing_failures_total", "Failed "+what+"s."),
	}
}

func (h listingHealth) metrics(s *inventory.Status) []prometheus.Metric {
	return []prometheus.Metric{
		h.up.metric(boolToFloat(s.Up())),
		h.lastSuccess.metric(timestamp(s.Last.At)),
		h.duration.metric(s.Last.Duration.Seconds()),
		h.pages.metric(float64(s.Last.Pages)),
		h.inProgress.metric(boolToFloat(s.InProgress)),
		h.finished.metric(float64(s.Finished)),
		h.failures.metric(float64(s.Failures)),
	}
}

func health(v *inventory.View) []prometheus.Metric {
	m := append(sessionHealth.metrics(&v.Status), listingTTL.metric(v.TTL.Seconds()), listingUnconfirmed.metric(boolToFloat(v.Status.Unconfirmed)),
		policySound.metric(boolToFloat(v.Files.PolicyIsSound())), policyLoaded.metric(timestamp(v.Files.PolicyLoaded)))
	if len(v.Files.Databases) > 0 {
		m = append(m, databasesSound.metric(boolToFloat(v.Files.DatabasesErr == nil)), databasesBuilt.metric(timestamp(v.Files.Databases.Oldest())))
	}
	if v.DirectoryStatus != nil {
		m = append(m, directoryHealth.metrics(v.DirectoryStatus)...)
	}
	if s := v.StoreStatus; s != nil {
		m = append(m,
			stateWritable.metric(boolToFloat(!s.Failing)), stateWritten.metric(timestamp(s.LastWrite)),
			stateFailures.metric(float64(s.Failures)), stateSetAside.metric(float64(s.SetAside)))
	}
	if s := v.EventsStatus; s != nil {
		m = append(m, eventsWritten.metric(float64(s.Written)), eventsWritable.metric(boolToFloat(!s.Failing)))
	}
	return m
}
