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

// A section is a titled row. The panels of each of its lines share the width.
type section struct {
	title string
	lines [][]panel
}

func (b board) file() string { return b.uid + ".json" }

func (b board) build() (dashboard.Dashboard, error) {
	d := dashboard.NewDashboardBuilder(b.title).Uid(b.uid).Description(b.description).Tags([]string{tag}).
		Time("now-"+b.since, "now").Refresh("1m").Tooltip(dashboard.DashboardCursorSyncCrosshair).
		Link(dashboard.NewDashboardLinkBuilder("Slack").Type(dashboard.DashboardLinkTypeDashboards).
			Tags([]string{tag}).IncludeVars(true).KeepTime(true)).
		WithVariable(dashboard.NewDatasourceVariableBuilder("datasource").Label("Data source").Type("prometheus")).
		// These two have no catch-all value, or process_* would match every target.
		WithVariable(variable("job", "Job", "slack_up")).
		WithVariable(variable("instance", "Instance", `slack_up{job=~"$job"}`))
	for _, f := range b.filters {
		d.WithVariable(f.AllValue(".*"))
	}

	var id uint32
	for _, s := range b.sections {
		id++
		d.WithRow(dashboard.NewRowBuilder(s.title).Id(id))
		for _, line := range s.lines {
			for _, p := range line {
				id++
				d.WithPanel(placed{p, id, gridWidth / uint32(len(line))})
			}
		}
	}
	built, err := d.Build()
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
		Current(dashboard.VariableOption{
			Text:  dashboard.StringOrArrayOfString{String: new("All")},
			Value: dashboard.StringOrArrayOfString{String: new("$__all")},
		}).
		Refresh(dashboard.VariableRefreshOnTimeRangeChanged).Sort(dashboard.VariableSortAlphabeticalAsc)
}

// placed gives a panel of any type what all panels have.
type placed struct {
	panel
	id, width uint32
}

func (p placed) Build() (dashboard.Panel, error) {
	built, err := p.view.Build()
	if err != nil {
		return built, err
	}
	built.Id, built.Title, built.Description, built.Datasource = &p.id, &p.title, &p.description, &datasource
	built.GridPos.W = p.width
	for i, q := range p.queries {
		target, err := q.RefId(string(rune('A' + i))).Datasource(datasource).Build()
		if err != nil {
			return built, err
		}
		built.Targets = append(built.Targets, target)
	}
	return built, nil
}
