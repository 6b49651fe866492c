package inventory

import (
	"slices"
	"time"

	"github.com/go-kit/log/level"

	"slack_session_exporter/internal/geo"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/snapshot"
)

// An update says what publish must do after a change to the data.
type update struct {
	// complete is a new listing, if there is one.
	complete *snapshot.Snapshot
	// lackedBefore is history.Input.LackedBefore.
	lackedBefore snapshot.Set
	// partial is some pages of a listing, if there are any.
	partial *history.PartialListing
	save    bool
}

// publish changes a copy of the data, judges its snapshot as of now, and swaps it in.
func (inv *Inventory) publish(change func(*Data) update) {
	inv.writing.Lock()
	defer inv.writing.Unlock()
	if inv.closed {
		return
	}
	data := *inv.data.Load()
	data.Generation++
	directoryBefore := data.Directory
	u := change(&data)
	data.Judged = time.Now()
	data.NewFor = inv.cfg.NewFor
	var report history.Report
	if u.complete != nil || data.History != nil {
		data, report = inv.cfg.judge(data, u, inv.lastWritten(data.Generation))
		inv.publishAgainAt(data.History.NextStepDue, data.rulesChange)
	}
	if inv.cfg.Prepare != nil {
		inv.cfg.Prepare(&data)
	}
	inv.data.Store(&data)
	inv.logNotes(report)
	if u.complete != nil || data.Directory != directoryBefore {
		inv.warnOfDirectory(&data)
	}
	isQueued := inv.queueEvents(&data)
	if u.save || isQueued || report.AnyChanged {
		inv.saveSoon()
	}
}

func (inv *Inventory) saveSoon() {
	if inv.store != nil {
		inv.store.SaveSoon()
	}
}

// judge returns the data after one step of the history.
func (cfg *Config) judge(data Data, u update, lastWritten int) (Data, history.Report) {
	files := cfg.Files.Current()
	before := data.History
	s := u.complete
	if s == nil {
		s = before.Snapshot
	}
	if u.complete != nil || !slices.Equal(files.Databases, data.Databases) {
		s = located(s, files.Databases)
	}
	if u.partial != nil {
		u.partial.Snapshot = located(u.partial.Snapshot, files.Databases)
	}
	rules, rulesChange := files.Policy.At(data.Judged)
	h, report := before.Step(history.Input{
		Snapshot: s, LackedBefore: u.lackedBefore, Partial: u.partial, Rules: rules, Directory: data.Directory,
		Locate: files.Databases.Locate, HasCountries: files.Databases.HasCountries(),
		Generation: data.Generation, LastWritten: lastWritten,
		Now: data.Judged, NewFor: cfg.NewFor, KeepFor: cfg.KeepFor,
	})
	data.History = h
	data.Snapshot = s
	data.Judge = h.Judge
	data.Databases = files.Databases
	data.rulesChange = rulesChange
	data.Activity = data.Activity.with(s, report, cfg.MaxTeams)
	if u.complete != nil && before != nil {
		data.signIns = data.signIns.with(before.Snapshot.At, s.At, report.SignIns)
	}
	return data, report
}

func located(s *snapshot.Snapshot, databases geo.Databases) *snapshot.Snapshot {
	if len(databases) == 0 {
		return s
	}
	return s.Located(databases.Locate)
}

// publishAgainAt schedules a publish for the earliest of the times that are not
// zero. So findings grow old and ignore rules end even while no listing succeeds.
func (inv *Inventory) publishAgainAt(times ...time.Time) {
	if inv.nextChange != nil {
		inv.nextChange.Stop()
	}
	times = slices.DeleteFunc(times, time.Time.IsZero)
	if len(times) > 0 {
		inv.nextChange = time.AfterFunc(time.Until(slices.MinFunc(times, time.Time.Compare)), func() {
			inv.publish(func(*Data) update { return update{} })
		})
	}
}

func (inv *Inventory) logNotes(report history.Report) {
	for _, e := range report.Notes {
		level.Info(inv.cfg.Logger).Log("msg", "Incident "+e.What, "finding", e.ID, "reason", e.Reason, "severity", e.Severity)
	}
	if report.MoreNotes > 0 {
		level.Warn(inv.cfg.Logger).Log("msg", "More incidents opened or closed at once than are logged; the findings command has them", "more", report.MoreNotes)
	}
}
