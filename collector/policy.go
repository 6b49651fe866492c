package collector

import "github.com/prometheus/client_golang/prometheus"

// ObservePolicyLoads registers the metrics of the policy file, and returns the
// function to tell of each attempt to load it.
//
// Deprecated: Sessions loads the policy, and has these metrics itself.
func ObservePolicyLoads(registry prometheus.Registerer) (loaded func(ok bool)) {
	successful := prometheus.NewGauge(prometheus.GaugeOpts{Name: policySound.name, Help: policySound.help})
	when := prometheus.NewGauge(prometheus.GaugeOpts{Name: policyLoaded.name, Help: policyLoaded.help})
	registry.MustRegister(successful, when)
	return func(ok bool) {
		successful.Set(boolToFloat(ok))
		if ok {
			when.SetToCurrentTime()
		}
	}
}
