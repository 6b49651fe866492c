package inventory

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-kit/log"
	"github.com/go-kit/log/level"

	"slack_session_exporter/internal/geo"
	"slack_session_exporter/internal/policy"
)

// This file reloads what sessions are judged by: the policy with its
// lists, and the IP databases. A faulty file never replaces a good one.

// Loaded is the files' content at one time, and their health. It never changes.
type Loaded struct {
	Policy    *policy.Policy
	Databases geo.Databases
	// HasPolicy is set if a policy file was given.
	HasPolicy bool
	// PolicyLoaded is when the policy in force was read.
	PolicyLoaded time.Time
	// These say why the last reload was refused.
	PolicyErr, DatabasesErr error
}

// PolicyIsSound reports whether the policy's last reload succeeded and none of its lists is empty.
func (l *Loaded) PolicyIsSound() bool { return l.PolicyErr == nil && !l.Policy.HasEmptyList() }

// Files are the policy file and the IP databases. They are safe for concurrent use.
type Files struct {
	policyPath string
	logger     log.Logger
	reloading  sync.Mutex
	current    atomic.Pointer[Loaded]
}

// OpenFiles reads a policy file and databases, none of which need be given.
func OpenFiles(policyPath string, databasePaths []string, logger log.Logger) (*Files, error) {
	databases, err := geo.Open(databasePaths)
	if err != nil {
		return nil, err
	}
	p, err := policy.Load(policyPath, databases.Fields())
	if err != nil {
		return nil, err
	}
	f := &Files{policyPath: policyPath, logger: logger}
	f.warn(p)
	f.current.Store(&Loaded{Policy: p, Databases: databases, HasPolicy: policyPath != "", PolicyLoaded: time.Now()})
	return f, nil
}

// Current returns the files in use. It never waits for a reload.
func (f *Files) Current() *Loaded { return f.current.Load() }

// reload reads the files that have changed. It returns what was loaded before, and what is loaded now.
func (f *Files) reload(asked bool) (before, now *Loaded) {
	f.reloading.Lock()
	defer f.reloading.Unlock()
	before = f.Current()
	next := *before
	next.Databases, next.DatabasesErr = before.Databases.Reload()
	p, err := before.Policy.Reload(f.policyPath, next.Databases.Fields())
	next.PolicyErr = err
	if err == nil && (asked || p != before.Policy) {
		next.Policy = p
		next.PolicyLoaded = time.Now()
	}
	f.current.Store(&next)
	return before, &next
}

// logReload logs only what has changed, unless someone asked for the reload.
func (f *Files) logReload(before, now *Loaded, asked bool) {
	isWorthLogging := func(before, now error) bool {
		return now != nil && (asked || before == nil || before.Error() != now.Error())
	}
	if isWorthLogging(before.DatabasesErr, now.DatabasesErr) {
		level.Error(f.logger).Log("msg", "Cannot reload an IP database; the previous one stays in use", "err", now.DatabasesErr)
	}
	for _, db := range now.Databases {
		if !slices.Contains(before.Databases, db) {
			level.Info(f.logger).Log("msg", "IP database reloaded", "path", db.Path, "built", db.Built.UTC())
		}
	}
	switch {
	case isWorthLogging(before.PolicyErr, now.PolicyErr):
		level.Error(f.logger).Log("msg", "Cannot reload the policy; the previous one stays in use", "err", now.PolicyErr)
	case asked && !now.HasPolicy:
		level.Warn(f.logger).Log("msg", "No policy is set, so none was reloaded; to add --policy.file or any other flag, restart the exporter")
	case now.PolicyErr == nil && (asked || now.Policy != before.Policy || before.PolicyErr != nil):
		f.warn(now.Policy)
		level.Info(f.logger).Log("msg", "Policy reloaded", "path", f.policyPath)
	}
}

func (f *Files) warn(p *policy.Policy) {
	for _, warning := range p.Warnings {
		level.Warn(f.logger).Log("msg", "The policy file may contain a mistake", "path", f.policyPath, "warning", warning)
	}
}

// Reload reads the policy and the IP databases again, and judges the snapshot by them.
func (inv *Inventory) Reload() { inv.reload(true) }

func (inv *Inventory) reload(asked bool) {
	before, now := inv.cfg.Files.reload(asked)
	if now.Policy != before.Policy || !slices.Equal(now.Databases, before.Databases) {
		inv.publish(func(*Data) update { return update{save: true} })
	}
	// The log comes last, so that the reload is already in effect when someone reads of it.
	inv.cfg.Files.logReload(before, now, asked)
}
