package inventory

import (
	"slack_session_exporter/internal/ocsf"
	"slack_session_exporter/internal/state"
)

// This file hands the changes of incidents to the writer of events, if there is one.

// lastWritten returns the last generation whose events are written. With events off, that is the current one.
func (inv *Inventory) lastWritten(generation int) int {
	if inv.events == nil {
		return generation
	}
	return inv.events.LastWritten()
}

// queueEvents queues the changes in data, and reports whether there were any. They are written after the next save.
func (inv *Inventory) queueEvents(data *Data) (isQueued bool) {
	if inv.events == nil || data.History == nil {
		return false
	}
	isQueued = inv.events.Add(data.Generation, data.History, ocsf.Source{Directory: data.Directory, PagesURL: inv.cfg.PagesURL, Simulated: inv.cfg.Simulated})
	if inv.store == nil {
		inv.events.Allow(data.Generation)
	}
	return isQueued
}

// triedToSave allows the events of a saved state. It does so
// after a failed save too, so that a full disk delays no event.
func (inv *Inventory) triedToSave(c *state.Content) {
	if inv.events != nil {
		inv.events.Allow(c.Generation)
	}
}

// closeEvents writes the last events, which may still be waiting for a save.
func (inv *Inventory) closeEvents() {
	if inv.store != nil {
		inv.store.Flush()
	}
	inv.events.Close()
}
