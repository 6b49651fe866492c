package state

import (
	"strings"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/slackapi"
)

// The body of format 1: a header, the sessions and the members, as one JSON
// value a line. Every later release must read it, so these types are apart
// from those in memory, and never change.

// In a headerV1, NamesOK says whether the last attempt to list the workspaces' names succeeded.
type headerV1 struct {
	Sessions  listingV1         `json:"sessions"`
	Directory *listingV1        `json:"directory,omitzero"`
	Names     map[string]string `json:"workspace_names,omitzero"`
	NamesOK   bool              `json:"workspace_names_current,omitzero"`
	// Devices are hardware, OS, OS version and client version.
	Devices [][4]string `json:"devices"`
}

// A listingV1 describes a listing that ended at At. Entries is the number of its
// lines in the file, and TokenFingerprint is 8 bytes of a SHA-256 of the token.
type listingV1 struct {
	At               time.Time `json:"at"`
	Nanoseconds      int64     `json:"duration_ns"`
	Pages            int       `json:"pages"`
	Entries          int       `json:"entries"`
	TokenFingerprint string    `json:"token_fingerprint"`
}

// In a sessionV1, Created and Recent are positions in the header's Devices, whose first is empty.
// Only format 1 has Findings: those that were ever new, to give them their ages.
type sessionV1 struct {
	User      string      `json:"user"`
	Team      string      `json:"team"`
	ID        uint64      `json:"id"`
	Created   uint32      `json:"created,omitzero"`
	Recent    uint32      `json:"recent,omitzero"`
	CreatedIP string      `json:"created_ip,omitzero"`
	RecentIP  string      `json:"recent_ip,omitzero"`
	Findings  []findingV1 `json:"findings,omitempty"`
}

type findingV1 struct {
	Reason string    `json:"reason"`
	Detail string    `json:"detail"`
	Since  time.Time `json:"since"`
}

type memberV1 struct {
	User       string   `json:"user"`
	Name       string   `json:"name"`
	Email      string   `json:"email"`
	Role       string   `json:"role"`
	Workspaces []string `json:"workspaces"`
}

func (l listingV1) info() snapshot.Info {
	return snapshot.Info{At: l.At, Duration: time.Duration(l.Nanoseconds), Pages: l.Pages, TokenFingerprint: l.TokenFingerprint}
}

func readV1(lines *lineReader) *Content {
	var header headerV1
	readLine(lines, &header)
	r := header.readSessions(lines)
	d := header.readDirectory(lines)
	if lines.failed {
		return nil
	}
	h := r.Finish(history.Memory{Latest: header.Sessions.At})
	return &Content{History: h, Directory: d, Organisation: OrganisationOf(h.Snapshot), Scraped: justBefore(h.Latest), Unjudged: true}
}

// justBefore returns a Content.Scraped that includes every listing before the one at t.
func justBefore(t time.Time) time.Time { return t.Add(-time.Nanosecond) }

// readSessions reads the first lines of every format.
func (h *headerV1) readSessions(lines *lineReader) history.Restorer {
	if h.Sessions.At.IsZero() {
		lines.failed = true
	}
	device := func(number uint32, ip string) slackapi.Device {
		d := h.Devices[number]
		return slackapi.Device{Hardware: d[0], OS: d[1], OSVersion: d[2], ClientVersion: d[3], IP: ip}
	}
	// A header that is wrong must not take all memory.
	b := snapshot.NewBuilderFor(min(max(h.Sessions.Entries, 0), 5_000_000))
	var findings []history.Finding
	readLines(lines, h.Sessions.Entries, func(row *sessionV1) bool {
		if int(max(row.Created, row.Recent)) >= len(h.Devices) {
			return false
		}
		isFirstWithItsKey := b.Add(&slackapi.Session{
			UserID: row.User, TeamID: row.Team, SessionID: row.ID,
			Created: device(row.Created, row.CreatedIP), Recent: device(row.Recent, row.RecentIP),
		})
		for _, f := range row.Findings {
			finding, known := f.finding(b.LastKey())
			if !known {
				return false
			}
			findings = append(findings, finding)
		}
		return isFirstWithItsKey
	})
	r := history.Restore(b.Finish(h.Sessions.info()))
	for _, f := range findings {
		r.AddOld(f)
	}
	return r
}

// readDirectory reads the lines after the sessions in every format. It returns nil if the file has no directory.
func (h *headerV1) readDirectory(lines *lineReader) *directory.Directory {
	if h.Directory == nil {
		return nil
	}
	d := directory.New()
	d.Info = h.Directory.info()
	d.Names = h.Names
	for id, name := range d.Names {
		d.Names[id] = labelvalue.WithoutLineEnds(name)
	}
	d.NamesCurrent = h.NamesOK
	readLines(lines, h.Directory.Entries, func(m *memberV1) bool {
		d.Add(m.User, directory.Member{Name: m.Name, Email: m.Email, Role: directory.ParseRole(m.Role), Workspaces: m.Workspaces})
		return true
	})
	return d
}

// finding gives what the format knows: the session is the evidence, and the
// offending family is the detail, or its end.
func (f findingV1) finding(key detect.Key) (history.Finding, bool) {
	reason, known := detect.ParseReason(f.Reason)
	found := detect.Finding{Reason: reason, Detail: labelvalue.WithoutLineEnds(f.Detail), Severity: reason.Spec().Severity}
	switch reason {
	case detect.RareOS, detect.DisallowedOS:
		found.Family = f.Detail
	case detect.OSChanged:
		_, found.Family, _ = strings.Cut(f.Detail, detect.Arrow)
	default:
	}
	found.ByPolicy = reason == detect.DisallowedOS
	return history.Finding{
		Finding: found, Evidence: detect.EndpointPair{Key: key}, NewsAt: f.Since, FirstSeen: f.Since, EffectiveSeverity: found.Severity,
	}, known
}
