package main

import (
	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
)

const (
	tag       = "slack-session-exporter"
	gridWidth = 24
)

var datasource = common.DataSourceRef{Type: new("prometheus"), Uid: new("${datasource}")}

type board struct {
	uid, title, description, since string
	// filters come after the variables that every board has.
	filters  []*dashboard.QueryVariableBuilder
	sections []section
}

// A section is a row of the dashboard, which has a heading if it has a title.
// The panels of each of its lines share the width that none has asked for.
type section struct {
	title string
	// lookUp collapses it.
	lookUp bool
	lines  [][]panel
}

func (b board) file() string { return b.uid + ".json" }

func (b board) build() (dashboard.Dashboard, error) {
	d := dashboard.NewDashboardBuilder(b.title).Uid(b.uid).Description(b.description).Tags([]string{tag}).
		Time("now-"+b.since, "now").Refresh("1m").Tooltip(dashboard.DashboardCursorSyncCrosshair).
		Link(dashboard.NewDashboardLinkBuilder("Slack").Type(dashboard.DashboardLinkTypeDashboards).
			Tags([]string{tag}).IncludeVars(true).KeepTime(true)).
		WithVariable(dashboard.NewDatasourceVariableBuilder("datasource").Label("Data source").Type("prometheus").Current(option("default", "default"))).
		// These two have no catch-all value, or process_* would match every target.
		WithVariable(variable("job", "Job", "slack_up")).
		WithVariable(variable("instance", "Instance", `slack_up{job=~"$job"}`))
	for _, f := range b.filters {
		d.WithVariable(f.AllValue(".*"))
	}

	built, err := d.Build()
	if err != nil {
		return built, err
	}
	built.Panels, err = layOut(b.sections)
	for i := range built.Links {
		// The SDK's default would tuck the link away in a menu.
		built.Links[i].Placement = nil
	}
	return built, err
}

// variable offers the values of the label of its name, all chosen at first.
func variable(name, label, series string) *dashboard.QueryVariableBuilder {
	query := "label_values(" + series + ", " + name + ")"
	return dashboard.NewQueryVariableBuilder(name).Label(label).Datasource(datasource).
		Query(dashboard.StringOrMap{String: &query}).Definition(query).
		Multi(true).IncludeAll(true).
		Current(option("All", "$__all")).
		Refresh(dashboard.VariableRefreshOnTimeRangeChanged).Sort(dashboard.VariableSortAlphabeticalAsc)
}

func option(text, value string) dashboard.VariableOption {
	return dashboard.VariableOption{Text: dashboard.StringOrArrayOfString{String: &text}, Value: dashboard.StringOrArrayOfString{String: &value}}
}
