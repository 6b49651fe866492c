package main

import (
	"strings"

	"github.com/grafana/grafana-foundation-sdk/go/bargauge"
	"github.com/grafana/grafana-foundation-sdk/go/cog"
	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/prometheus"
	"github.com/grafana/grafana-foundation-sdk/go/stat"
	"github.com/grafana/grafana-foundation-sdk/go/timeseries"
)

// Grafana's names for units.
const (
	count    = "locale"
	rate     = "short"
	seconds  = "s"
	memory   = "bytes"
	fraction = "percentunit"
	plain    = "none"
)

const (
	lowPanel  = 4
	tallPanel = 8
)

type panel struct {
	title, description string
	view               cog.Builder[dashboard.Panel]
	queries            []*prometheus.DataqueryBuilder
	width              uint32
	hues               []hue
}

func newPanel(title, description string, view cog.Builder[dashboard.Panel], queries ...*prometheus.DataqueryBuilder) panel {
	return panel{title: title, description: description, view: view, queries: queries}
}

func (p panel) wide(width uint32) panel {
	p.width = width
	return p
}

// colored gives the panel's series their fixed colours.
func (p panel) colored(hues []hue) panel {
	p.hues = hues
	return p
}

// build gives a panel of any type what all panels have.
func (p panel) build() (dashboard.Panel, error) {
	built, err := p.view.Build()
	if err != nil {
		return built, err
	}
	built.Title = &p.title
	built.Description = &p.description
	built.Datasource = &datasource
	built.FieldConfig.Overrides = append(built.FieldConfig.Overrides, seriesColors(p.hues)...)
	for i, q := range p.queries {
		target, err := q.RefId(string(rune('A' + i))).Datasource(datasource).Build()
		if err != nil {
			return built, err
		}
		built.Targets = append(built.Targets, target)
	}
	return built, nil
}

// now is an instant query. The last point of a range would go on showing a
// number after the exporter had withdrawn it.
func now(legend, expr string) *prometheus.DataqueryBuilder {
	return prometheus.NewDataqueryBuilder().Expr(expr).LegendFormat(legend).Instant()
}

func overTime(legend, expr string) *prometheus.DataqueryBuilder {
	query := prometheus.NewDataqueryBuilder().Expr(expr).LegendFormat(legend).Range()
	// Grafana makes that window four scrapes long. It assumes one every 15 s, and Prometheus's default is one a minute.
	if strings.Contains(expr, "$__rate_interval") {
		query.Interval("1m")
	}
	return query
}

func asRows(expr string) *prometheus.DataqueryBuilder {
	return now("", expr).Format(prometheus.PromQueryFormatTable)
}

func lastValue() *common.ReduceDataOptionsBuilder {
	return common.NewReduceDataOptionsBuilder().Calcs([]string{"lastNotNull"})
}

func colors(base string, steps ...dashboard.Threshold) *dashboard.ThresholdsConfigBuilder {
	return dashboard.NewThresholdsConfigBuilder().Mode(dashboard.ThresholdsModeAbsolute).
		Steps(append([]dashboard.Threshold{{Color: base}}, steps...))
}

func from(value float64, color string) dashboard.Threshold {
	return dashboard.Threshold{Value: &value, Color: color}
}

// unknown is what a panel with no data says.
const unknown = "Unknown"

// tile has a base colour for not knowing, which is also that of no data.
func tile(unit string, steps ...dashboard.Threshold) *stat.PanelBuilder {
	return stat.NewPanelBuilder().Height(lowPanel).Unit(unit).ReduceOptions(lastValue()).Orientation(common.VizOrientationAuto).
		GraphMode(common.BigValueGraphModeNone).ColorMode(common.BigValueColorModeValue).Thresholds(colors(unsure, steps...)).NoValue(unknown).
		JustifyMode(common.BigValueJustifyModeCenter).Text(common.NewVizTextDisplayOptionsBuilder().ValueSize(26).TitleSize(12))
}

// alarm shows a count of which 0 is good news.
func alarm(color string) *stat.PanelBuilder {
	return tile(count, from(0, good), from(1, color)).Decimals(0).ColorMode(common.BigValueColorModeBackgroundSolid).NoValue("?")
}

func lines(unit string) *timeseries.PanelBuilder {
	view := timeseries.NewPanelBuilder().Height(tallPanel).Unit(unit).Min(0).NoValue(unknown).
		ShowPoints(common.VisibilityModeAuto).PointSize(4).LineWidth(2).FillOpacity(10).
		Tooltip(common.NewVizTooltipOptionsBuilder().Mode(common.TooltipDisplayModeMulti).Sort(common.SortOrderDescending)).
		Legend(common.NewVizLegendOptionsBuilder().ShowLegend(true).DisplayMode(common.LegendDisplayModeTable).
			Placement(common.LegendPlacementRight).Calcs([]string{"last"}).SortBy("Last").SortDesc(true))
	// With nothing but zeros, an axis would run to 100.
	switch unit {
	case count:
		view.Decimals(0).AxisSoftMax(2)
	case rate:
		view.AxisSoftMax(1)
	}
	return view
}

func stacked() *timeseries.PanelBuilder {
	return lines(count).FillOpacity(60).LineWidth(1).LineInterpolation(common.LineInterpolationStepAfter).
		Stacking(common.NewStackingConfigBuilder().Mode(common.StackingModeNormal))
}

// withLimits dashes the series whose names end in "limit".
func withLimits(view *timeseries.PanelBuilder) *timeseries.PanelBuilder {
	return view.FillOpacity(0).OverrideByRegexp("/limit$/", []dashboard.DynamicConfigValue{
		{Id: "custom.lineStyle", Value: common.LineStyle{Fill: new(common.LineStyleFillDash), Dash: []float64{10, 10}}},
		{Id: "custom.showPoints", Value: common.VisibilityModeNever},
	})
}

func bars() *bargauge.PanelBuilder {
	return bargauge.NewPanelBuilder().Height(lowPanel).Unit(count).Min(0).Decimals(0).NoValue(unknown).
		ReduceOptions(lastValue()).Thresholds(colors(unsure)).
		Orientation(common.VizOrientationHorizontal).DisplayMode(common.BarGaugeDisplayModeBasic).
		NamePlacement(common.BarGaugeNamePlacementLeft).Text(common.NewVizTextDisplayOptionsBuilder().ValueSize(16))
}
