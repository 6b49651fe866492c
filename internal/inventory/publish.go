package inventory

import (
	"slices"
	"time"

	"github.com/go-kit/log/level"

	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/snapshot"
)

// An update says what a change to the data calls for.
type update struct {
	// listed is a new listing, if there is one.
	listed *snapshot.Snapshot
	save   bool
}

// publish changes a copy of the data, judges its snapshot as of now, and swaps it in.
func (inv *Inventory) publish(change func(*Data) update) {
	inv.writing.Lock()
	defer inv.writing.Unlock()
	if inv.closed {
		return
	}
	data := *inv.data.Load()
	u := change(&data)
	data.Edition, data.Judged, data.NewFor = data.Edition+1, time.Now(), inv.cfg.NewFor
	var report history.Report
	if u.listed != nil || data.History != nil {
		data, report = inv.cfg.judge(data, u.listed)
		inv.publishAgainAt(data.History.Changes, data.rulesChange)
	}
	if inv.cfg.Prepare != nil {
		inv.cfg.Prepare(&data)
	}
	inv.data.Store(&data)
	inv.logEvents(report)
	if inv.store != nil && (u.save || len(report.Events) > 0) {
		inv.store.SaveSoon()
	}
}

// judge returns the data one step on, with a new listing if there is one.
func (cfg *Config) judge(data Data, listed *snapshot.Snapshot) (Data, history.Report) {
	criteria, before, s := cfg.Criteria.Current(), data.History, listed
	if listed == nil {
		s = before.Snapshot
	}
	if len(criteria.Atlas) > 0 && (listed != nil || !slices.Equal(criteria.Atlas, data.Atlas)) {
		s = s.Located(criteria.Atlas.Gazetteer())
	}
	rules, rulesChange := criteria.Policy.At(data.Judged)
	judge := s.Census().Judge(rules)
	h, report := before.Step(history.Input{
		Snapshot: s, Judge: judge, Locate: criteria.Atlas.Locate, Directory: data.Directory,
		Now: data.Judged, NewFor: cfg.NewFor, KeepFor: cfg.KeepFor,
	})
	data.History, data.Snapshot, data.Judge, data.Atlas, data.rulesChange = h, s, judge, criteria.Atlas, rulesChange
	data.Activity = data.Activity.with(s, report, cfg.MaxTeams)
	if listed != nil && before != nil {
		data.signIns = data.signIns.with(before.Snapshot.At, s.At, report)
	}
	return data, report
}

// publishAgainAt takes the first of the times that is not zero. So a finding
// grows old, and an ignore rule ends, even while no listing succeeds.
func (inv *Inventory) publishAgainAt(times ...time.Time) {
	if inv.nextChange != nil {
		inv.nextChange.Stop()
	}
	if times = slices.DeleteFunc(times, time.Time.IsZero); len(times) > 0 {
		inv.nextChange = time.AfterFunc(time.Until(slices.MinFunc(times, time.Time.Compare)), func() {
			inv.publish(func(*Data) update { return update{} })
		})
	}
}

func (inv *Inventory) logEvents(report history.Report) {
	for i := range report.Events {
		f := &report.Events[i]
		what := f.State.String()
		if f.State == history.Open {
			what = "opened"
			if f.FirstSeen.Before(f.Listed) {
				what = "reopened"
			}
		}
		level.Info(inv.cfg.Logger).Log("msg", "Incident "+what, "finding", f.ID(), "reason", f.Reason, "severity", f.Rated)
	}
	if report.MoreEvents > 0 {
		level.Warn(inv.cfg.Logger).Log("msg", "More incidents opened or closed at once than are logged; the findings command has them", "more", report.MoreEvents)
	}
}

// NoteScraped saves that Prometheus has had the listing which ended at a time,
// so that the next process knows that its incidents have alerted.
func (inv *Inventory) NoteScraped(listing time.Time) {
	inv.writing.Lock()
	defer inv.writing.Unlock()
	data := *inv.data.Load()
	if inv.closed || inv.store == nil || data.Scraped || !data.lastSessions().At.Equal(listing) {
		return
	}
	data.Scraped = true
	inv.data.Store(&data)
	inv.store.SaveSoon()
}
