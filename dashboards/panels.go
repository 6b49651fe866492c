package main

import (
	"github.com/grafana/grafana-foundation-sdk/go/bargauge"
	"github.com/grafana/grafana-foundation-sdk/go/cog"
	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/prometheus"
	"github.com/grafana/grafana-foundation-sdk/go/stat"
	"github.com/grafana/grafana-foundation-sdk/go/table"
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
	tallPanel = 9
)

type panel struct {
	title, description string
	view               cog.Builder[dashboard.Panel]
	queries            []*prometheus.DataqueryBuilder
}

func newPanel(title, description string, view cog.Builder[dashboard.Panel], queries ...*prometheus.DataqueryBuilder) panel {
	return panel{title, description, view, queries}
}

// now is an instant query. The last point of a range would go on showing a
// number after the exporter had withdrawn it.
func now(legend, expr string) *prometheus.DataqueryBuilder {
	return prometheus.NewDataqueryBuilder().Expr(expr).LegendFormat(legend).Instant()
}

func overTime(legend, expr string) *prometheus.DataqueryBuilder {
	return prometheus.NewDataqueryBuilder().Expr(expr).LegendFormat(legend).Range()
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

// number has a neutral base colour, since that is also the colour of "No data".
func number(unit string, steps ...dashboard.Threshold) *stat.PanelBuilder {
	return stat.NewPanelBuilder().Height(lowPanel).Unit(unit).ReduceOptions(lastValue()).Orientation(common.VizOrientationAuto).
		GraphMode(common.BigValueGraphModeNone).ColorMode(common.BigValueColorModeValue).Thresholds(colors("text", steps...))
}

// health shows a gauge that is 1 when all is well.
func health() *stat.PanelBuilder {
	return number(plain, from(0, "red"), from(1, "green")).Mappings([]dashboard.ValueMapping{{
		ValueMap: &dashboard.ValueMap{Type: dashboard.MappingTypeValueToText, Options: map[string]dashboard.ValueMappingResult{
			"0": {Text: new("Failing")}, "1": {Text: new("OK")},
		}},
	}})
}

func lines(unit string) *timeseries.PanelBuilder {
	return timeseries.NewPanelBuilder().Height(tallPanel).Unit(unit).Min(0).
		ShowPoints(common.VisibilityModeNever).LineWidth(1).FillOpacity(10).
		Tooltip(common.NewVizTooltipOptionsBuilder().Mode(common.TooltipDisplayModeMulti).Sort(common.SortOrderDescending)).
		Legend(common.NewVizLegendOptionsBuilder().ShowLegend(true).
			DisplayMode(common.LegendDisplayModeList).Placement(common.LegendPlacementBottom))
}

func stacked() *timeseries.PanelBuilder {
	return lines(count).FillOpacity(60).LineInterpolation(common.LineInterpolationStepAfter).
		Stacking(common.NewStackingConfigBuilder().Mode(common.StackingModeNormal))
}

// bars reads rows, so that a bar keeps its name when it is the only one.
func bars() *bargauge.PanelBuilder {
	return bargauge.NewPanelBuilder().Height(tallPanel).Unit(count).Min(0).
		ReduceOptions(lastValue().Values(true).Limit(50)).Thresholds(colors("blue")).
		Orientation(common.VizOrientationHorizontal).DisplayMode(common.BarGaugeDisplayModeBasic).
		NamePlacement(common.BarGaugeNamePlacementLeft)
}

// list is a table of the labels in columns, and the number of sessions.
func list(columns ...string) *table.PanelBuilder {
	type organize struct {
		Exclude map[string]bool   `json:"excludeByName"`
		Order   map[string]int    `json:"indexByName"`
		Rename  map[string]string `json:"renameByName"`
	}
	options := organize{map[string]bool{"Time": true}, map[string]int{"Value": len(columns)}, map[string]string{"Value": "sessions"}}
	for i, column := range columns {
		options.Order[column] = i
	}
	// A unit for all columns would turn the version 4.40 into the number 4.4.
	return table.NewPanelBuilder().Height(tallPanel).Unit("string").Filterable(true).
		OverrideByName("sessions", []dashboard.DynamicConfigValue{{Id: "unit", Value: count}}).
		WithTransformation(dashboard.DataTransformerConfig{Id: "organize", Options: options}).
		SortBy([]cog.Builder[common.TableSortByFieldState]{common.NewTableSortByFieldStateBuilder().DisplayName("sessions").Desc(true)})
}
