package main

import (
	"slices"

	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/table"
)

type (
	properties = []dashboard.DynamicConfigValue

	organize struct {
		Exclude map[string]bool   `json:"excludeByName"`
		Order   map[string]int    `json:"indexByName"`
		Rename  map[string]string `json:"renameByName"`
	}
	sortBy struct {
		Sort []sortField `json:"sort"`
	}
	sortField struct {
		Field string `json:"field"`
		Desc  bool   `json:"desc"`
	}
)

var headings = map[string]string{"device_hardware": "hardware", "slack_client_version": "version", "os_version": "version", "url": "evidence"}

// rowsOf is a table of the named columns, sorted by each of order in turn, so
// that the last one leads. Value is among the columns if it is to be shown.
func rowsOf(valueHeading string, order []sortField, columns ...string) *table.PanelBuilder {
	// A unit for all columns would turn the version 4.40 into the number 4.4.
	view := table.NewPanelBuilder().Height(tallPanel).Unit("string").NoValue(unknown).Thresholds(colors(neutral)).
		CellHeight(common.TableCellHeightSm).MinWidth(60)
	options := organize{map[string]bool{"Time": true}, map[string]int{}, map[string]string{"Value": valueHeading}}
	for _, field := range order {
		view.WithTransformation(dashboard.DataTransformerConfig{Id: "sortBy", Options: sortBy{[]sortField{field}}})
		options.Exclude[field.Field] = !slices.Contains(columns, field.Field)
	}
	options.Exclude["Value"] = !slices.Contains(columns, "Value")
	for i, column := range columns {
		options.Order[column] = i
		if heading, ok := headings[column]; ok {
			options.Rename[column] = heading
		}
		switch column {
		case "severity":
			view.OverrideByName(column, cellColors(append(slices.Clip(severityHues), hue{"none", good}), "color-background"))
		case "reason":
			view.OverrideByName(column, cellColors(reasonHues, "color-text"))
		case "os":
			view.OverrideByName(column, cellColors(familyHues, "color-text"))
		}
	}
	return view.WithTransformation(dashboard.DataTransformerConfig{Id: "organize", Options: options})
}

// list is a table of labels and a bar for the number of sessions. Unlike a bar
// gauge, it keeps the name of a lone bar, and the size of its text.
func list(columns ...string) *table.PanelBuilder {
	return rowsOf("sessions", []sortField{{"Value", true}, {"rank", false}}, append(columns, "Value")...).OverrideByName("sessions", properties{
		{Id: "unit", Value: count}, {Id: "min", Value: 0}, {Id: "custom.cellOptions", Value: cellOptions{"gauge", "basic"}}, fixed("#8E9AAF"),
	})
}
