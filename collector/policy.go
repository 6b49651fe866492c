package collector

import "github.com/prometheus/client_golang/prometheus"

// ObservePolicyLoads registers the metrics of the policy file, and returns the
// function to tell of each attempt to load it.
func ObservePolicyLoads(registry prometheus.Registerer) (loaded func(ok bool)) {
	successful := prometheus.NewGauge(prometheus.GaugeOpts{
		Name: "slack_policy_last_reload_successful",
		Help: "0 if the policy file was last found faulty, so that the policy before it still holds.",
	})
	when := prometheus.NewGauge(prometheus.GaugeOpts{
		Name: "slack_policy_last_reload_success_timestamp_seconds",
		Help: "When the policy in force was loaded.",
	})
	registry.MustRegister(successful, when)
	return func(ok bool) {
		successful.Set(truth(ok))
		if ok {
			when.SetToCurrentTime()
		}
	}
}
