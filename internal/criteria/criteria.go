// Package criteria keeps current what sessions are judged by: the policy with
// its lists, and the IP databases. A faulty file never replaces a sound one.
package criteria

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

// Criteria are the files' content at one time, and their health. They never change.
type Criteria struct {
	Policy *policy.Policy
	Atlas  geo.Atlas
	// PolicyLoaded is when the policy in force was read.
	PolicyLoaded time.Time
	// These say why the last reload was refused.
	PolicyErr, AtlasErr error
}

// PolicyIsSound is false if the policy was refused, or holds with a list that has nothing in it.
func (c *Criteria) PolicyIsSound() bool { return c.PolicyErr == nil && !c.Policy.HasEmptyList() }

// Files are safe for concurrent use.
type Files struct {
	policyPath string
	logger     log.Logger
	reloading  sync.Mutex
	current    atomic.Pointer[Criteria]
}

// Open reads a policy file and databases, none of which need be given.
func Open(policyPath string, databases []string, logger log.Logger) (*Files, error) {
	atlas, err := geo.Open(databases)
	if err != nil {
		return nil, err
	}
	p, err := policy.Load(policyPath, atlas.Known())
	if err != nil {
		return nil, err
	}
	f := &Files{policyPath: policyPath, logger: logger}
	f.warn(p)
	f.current.Store(&Criteria{Policy: p, Atlas: atlas, PolicyLoaded: time.Now()})
	return f, nil
}

// HasPolicy reports whether a policy file was given.
func (f *Files) HasPolicy() bool { return f.policyPath != "" }

// Current never waits for a reload.
func (f *Files) Current() *Criteria { return f.current.Load() }

// Reload takes up the files that have changed, and reports whether there were
// any. It returns a function that logs the outcome, to call once that is in
// force. Unless someone asked for the reload, only news is logged.
func (f *Files) Reload(asked bool) (changed bool, tell func()) {
	f.reloading.Lock()
	defer f.reloading.Unlock()
	before := f.Current()
	next := *before
	next.Atlas, next.AtlasErr = before.Atlas.Reload()
	p, err := before.Policy.Reload(f.policyPath, next.Atlas.Known())
	next.PolicyErr = err
	if err == nil && (asked || p != before.Policy) {
		next.Policy, next.PolicyLoaded = p, time.Now()
	}
	f.current.Store(&next)
	return next.Policy != before.Policy || !slices.Equal(next.Atlas, before.Atlas), func() { f.tell(before, &next, asked) }
}

func (f *Files) tell(before, now *Criteria, asked bool) {
	isNews := func(before, now error) bool {
		return now != nil && (asked || before == nil || before.Error() != now.Error())
	}
	if isNews(before.AtlasErr, now.AtlasErr) {
		level.Error(f.logger).Log("msg", "Cannot reload an IP database; the one before still holds", "err", now.AtlasErr)
	}
	for i, db := range now.Atlas {
		if db != before.Atlas[i] {
			level.Info(f.logger).Log("msg", "IP database reloaded", "path", db.Path, "built", db.Built.UTC())
		}
	}
	switch {
	case isNews(before.PolicyErr, now.PolicyErr):
		level.Error(f.logger).Log("msg", "Cannot reload the policy; the one before still holds", "err", now.PolicyErr)
	case now.PolicyErr == nil && (asked || now.Policy != before.Policy || before.PolicyErr != nil):
		f.warn(now.Policy)
		level.Info(f.logger).Log("msg", "Policy reloaded", "path", f.policyPath)
	}
}

func (f *Files) warn(p *policy.Policy) {
	for _, warning := range p.Warnings {
		level.Warn(f.logger).Log("msg", "The policy file may hold a slip", "path", f.policyPath, "warning", warning)
	}
}
