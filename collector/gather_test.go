package collector

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	dto "github.com/prometheus/client_model/go"
)

func TestOtherMetricsAreMergedAsClientGolangWould(t *testing.T) {
	series := func(name, team string) prometheus.Metric {
		return prometheus.MustNewConstMetric(prometheus.NewDesc(name, "Help.", []string{"team"}, nil), prometheus.GaugeValue, 1, team)
	}
	of := func(metrics ...prometheus.Metric) scrape { return func() []prometheus.Metric { return metrics } }
	ours := of(series("b", "T2"), series("d", "T2"))
	for name, others := range map[string]prometheus.Gatherer{
		"other names":     gathererOf(nil, of(series("a", "T1"), series("c", "T1"))),
		"one of our name": gathererOf(nil, of(series("b", "T1"))),
		"the same series": gathererOf(nil, of(series("b", "T2"))),
		"an error":        prometheus.GathererFunc(func() ([]*dto.MetricFamily, error) { return nil, errors.New("broken") }),
	} {
		got, gotErr := gathererOf(others, ours).Gather()
		want, wantErr := prometheus.Gatherers{gathererOf(nil, ours), others}.Gather()
		if fmt.Sprint(got) != fmt.Sprint(want) || (gotErr == nil) != (wantErr == nil) {
			t.Errorf("%s: got %v, %v; want %v, %v", name, got, gotErr, want, wantErr)
		}
	}
}

func TestSeriesArePreparedInTheRegistrysOrder(t *testing.T) {
	c := counts{}
	for i := range 60 {
		c[newRow(fmt.Sprint(i%2), fmt.Sprint(i%3), fmt.Sprint(i%5), fmt.Sprint(i%4))] = i
	}
	prepared := activeSessions.counted(c)
	gathered, err := gathererOf(nil, func() []prometheus.Metric { return prepared }).Gather()
	if err != nil {
		t.Fatal(err)
	}
	same := func(m prometheus.Metric, want *dto.Metric) bool {
		var got dto.Metric
		return m.Write(&got) == nil && got.String() == want.String()
	}
	if !slices.EqualFunc(prepared, gathered[0].GetMetric(), same) {
		t.Error("the registry had to put the series into another order")
	}
}

func TestASeriesThatCannotBeMadeFailsTheWholeScrape(t *testing.T) {
	ours := func() []prometheus.Metric {
		return []prometheus.Metric{signedInUsers.metric(1, "T1"), signedInUsers.metric(1, "not UTF-8: \xff")}
	}
	if got, err := gathererOf(prometheus.NewRegistry(), ours).Gather(); err == nil {
		t.Errorf("got a part of the series, and no error: %v", got)
	}
}
