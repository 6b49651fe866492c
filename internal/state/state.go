// Package state keeps the state file: its formats, its atomic replacement, and
// the lock on its directory.
package state

import (
	"time"

	"github.com/prometheus/common/model"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/snapshot"
)

// Content is what the file holds.
type Content struct {
	// History lacks the hygiene findings that were never new and break no rule, until its next step.
	History *history.History
	// Minimums are those that the history was judged by. They are nil for the formats before 6.
	Minimums detect.Minimums
	// Generation is that of the history. The changes up to that of LastWritten have been written as events.
	Generation, LastWritten int
	// Directory may be nil.
	Directory    *directory.Directory
	Organisation Organisation
	// Scraped is the time of the latest data that Prometheus is known to have had.
	Scraped time.Time
	// Raised are the series of alerts that Prometheus has had.
	Raised []RaisedSeries
	// Sizes are those of the recent listings that a loss is measured from.
	Sizes []Size
	// Doubts are the listings since the history's that a later one may confirm.
	Doubts []Doubt
	// Unjudged is set for format 1, which lacks the incidents that were never new too.
	Unjudged bool
}

// A RaisedSeries is one that an alert reads, and that a scrape has had above 0.
type RaisedSeries struct {
	Series model.Metric
	// OverAt is when a scrape first had it at 0, or zero.
	OverAt time.Time
}

// A Size is that of the listing that ended at a time.
type Size struct {
	At       time.Time
	Sessions int
}

// A Doubt is what is remembered of a doubtful listing.
type Doubt struct {
	// At is when it ended.
	At              time.Time
	Sessions, Pages int
	// Lacks are those of the history's sessions that it did not have.
	Lacks snapshot.Set
}

// An Organisation identifies the organisation that the data belongs to. It is kept when a listing has no sessions.
type Organisation struct {
	// Teams are the first of those in the last listing that named any, and
	// TokenFingerprint is that listing's.
	Teams            []string
	TokenFingerprint string
}

// A few teams are enough to know an organisation by.
const maxTeams = 1000

// OrganisationOf returns that of a snapshot.
func OrganisationOf(s *snapshot.Snapshot) Organisation {
	o := Organisation{TokenFingerprint: s.TokenFingerprint}
	for _, team := range s.Totals.Teams[:min(len(s.Totals.Teams), maxTeams)] {
		if team.Team != "" {
			o.Teams = append(o.Teams, team.Team)
		}
	}
	return o
}
