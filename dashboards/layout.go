package main

import "github.com/grafana/grafana-foundation-sdk/go/dashboard"

// A grid hands out places and IDs, from the top down.
type grid struct{ y, id uint32 }

func layOut(sections []section) (all []dashboard.PanelOrRowPanel, err error) {
	var g grid
	for _, s := range sections {
		var row *dashboard.RowPanel
		if s.title != "" {
			g.id++
			row = &dashboard.RowPanel{
				Type: "row", Id: g.id, Title: &s.title, Collapsed: s.lookUp, Panels: []dashboard.Panel{},
				GridPos: &dashboard.GridPos{Y: g.y, W: gridWidth, H: 1},
			}
			all = append(all, dashboard.PanelOrRowPanel{RowPanel: row})
			g.y++
		}
		top := g.y
		for _, line := range s.lines {
			panels, err := g.place(line)
			if err != nil {
				return nil, err
			}
			for _, p := range panels {
				if s.lookUp {
					row.Panels = append(row.Panels, p)
				} else {
					all = append(all, dashboard.PanelOrRowPanel{Panel: &p})
				}
			}
		}
		if s.lookUp {
			g.y = top
		}
	}
	return all, nil
}

func (g *grid) place(line []panel) (placed []dashboard.Panel, err error) {
	free, sharing := uint32(gridWidth), uint32(0)
	for _, p := range line {
		free -= p.width
		if p.width == 0 {
			sharing++
		}
	}
	var x, height uint32
	for _, p := range line {
		built, err := p.build()
		if err != nil {
			return nil, err
		}
		g.id++
		if p.width == 0 {
			p.width = free / sharing
		}
		built.Id = new(g.id)
		built.GridPos.X = x
		built.GridPos.Y = g.y
		built.GridPos.W = p.width
		placed = append(placed, built)
		x += p.width
		height = built.GridPos.H
	}
	g.y += height
	return placed, nil
}
