package inventory

import "time"

// Roles and workspaces change slowly, so a directory that cannot be refreshed
// is served for this long past its ttl.
const directoryGrace = 24 * time.Hour

// Data is all that the inventory has published. None of it ever changes.
type Data struct {
	// Edition grows with each change.
	Edition   int
	Snapshot  *Snapshot
	Directory *Directory
	// Workspaces is nil unless there is both a snapshot and a directory.
	Workspaces *WorkspaceTotals
	Activity   []*Activity
}

// A View is the inventory at one moment. Data that is too old is nil in it.
type View struct {
	Data
	Now    time.Time
	TTL    time.Duration
	NewFor time.Duration

	Status Status
	// These are nil when the directory or the state file is turned off.
	DirectoryStatus *Status
	StoreStatus     *StoreStatus
}

// IsNew reports whether a finding with this Since counts as new.
func (v *View) IsNew(since time.Time) bool {
	return !since.IsZero() && v.Now.Before(since.Add(v.NewFor))
}

func (inv *Inventory) view() View {
	// Statuses are read before the data, so a success is never seen without its data.
	v := View{TTL: inv.cfg.TTL, NewFor: inv.cfg.NewFor, Status: inv.sessions.read()}
	directory := inv.directory.read()
	v.Data, v.Now = *inv.data.Load(), time.Now()
	v.Status.Last, directory.Last = v.lastSessions(), v.lastDirectory()
	if inv.cfg.Directory != nil {
		v.DirectoryStatus = &directory
	}
	if inv.store != nil {
		v.StoreStatus = new(inv.store.read())
	}

	if v.Now.Sub(v.Status.Last.At).Abs() > inv.cfg.MaxAge {
		v.Snapshot, v.Workspaces = nil, nil
	}
	if v.Now.Sub(directory.Last.At).Abs() > inv.cfg.DirectoryTTL+directoryGrace {
		v.Directory, v.Workspaces = nil, nil
	}
	return v
}

func (d *Data) lastSessions() Listing {
	if d.Snapshot == nil {
		return Listing{}
	}
	return d.Snapshot.Listing
}

func (d *Data) lastDirectory() Listing {
	if d.Directory == nil {
		return Listing{}
	}
	return d.Directory.Listing
}
