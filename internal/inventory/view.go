package inventory

import (
	"strings"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/events"
	"slack_session_exporter/internal/geo"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/internal/state"
)

// Roles and workspaces change slowly, so a directory that cannot be refreshed
// is served for this long past its ttl.
const directoryGrace = 24 * time.Hour

// Data is all that the inventory has published. None of it ever changes.
type Data struct {
	// Generation grows with each change, and goes on from that of the state file.
	Generation int
	// History is nil before the first listing. Snapshot is its own, and Judge and
	// Databases are what that was judged by, at the time Judged.
	History   *history.History
	Snapshot  *snapshot.Snapshot
	Judge     *detect.Judge
	Databases geo.Databases
	Judged    time.Time
	NewFor    time.Duration

	Directory    *directory.Directory
	Activity     Activities
	Organisation state.Organisation

	signIns signIns
	sizes   []state.Size
	// lastWritten is from the state file. A process that writes no events saves it unchanged.
	lastWritten int
	doubts      []state.Doubt
	// rulesChange is when an ignore rule next ends, or zero.
	rulesChange time.Time
}

// OrgID is the organisation's ID, if Slack has given that as a team.
func (d *Data) OrgID() (id string) {
	for _, team := range d.Organisation.Teams {
		if strings.HasPrefix(team, "E") && (id == "" || team < id) {
			id = team
		}
	}
	return id
}

func (d *Data) content() *state.Content {
	if d.History == nil {
		return nil
	}
	return &state.Content{
		Generation: d.Generation, LastWritten: d.lastWritten, History: d.History, Minimums: d.Judge.Minimums(),
		Directory: d.Directory, Organisation: d.Organisation, Sizes: d.sizes, Doubts: d.doubts,
	}
}

// A View is the inventory at one moment. A snapshot or a directory that is too
// old is nil in it. The history stays, since its incidents are no less true.
type View struct {
	Data
	Now    time.Time
	TTL    time.Duration
	Files  *Loaded
	Status Status
	// These are nil when the directory, the state file or the events are turned off.
	DirectoryStatus *Status
	StoreStatus     *state.Status
	EventsStatus    *events.Status

	scrapes *scrapes
}

// SignInsLastHour estimates the sessions opened in the hour up to the last listing.
func (v *View) SignInsLastHour() float64 { return v.signIns.lastHour(v.Now) }

func (inv *Inventory) view() View {
	// Statuses are read before the data, so a success is never seen without its data.
	v := View{TTL: inv.cfg.TTL, Files: inv.cfg.Files.Current(), Status: inv.sessions.read(), scrapes: &inv.scrapes}
	directory := inv.directory.read()
	v.Data = *inv.data.Load()
	v.Now = time.Now()
	v.Status.Last = v.lastSessions()
	directory.Last = v.lastDirectory()
	if inv.cfg.Directory != nil {
		v.DirectoryStatus = &directory
	}
	if inv.store != nil {
		v.StoreStatus = new(inv.store.Status())
	}
	if inv.events != nil {
		v.EventsStatus = new(inv.events.Status())
	}
	if v.Now.Sub(v.Status.Last.At).Abs() > inv.cfg.MaxAge {
		v.Snapshot = nil
	}
	if v.Now.Sub(directory.Last.At).Abs() > inv.cfg.DirectoryTTL+directoryGrace {
		v.Directory = nil
	}
	return v
}

func (d *Data) lastSessions() snapshot.Info {
	if d.Snapshot == nil {
		return snapshot.Info{}
	}
	return d.Snapshot.Info
}

func (d *Data) lastDirectory() snapshot.Info {
	if d.Directory == nil {
		return snapshot.Info{}
	}
	return d.Directory.Info
}
