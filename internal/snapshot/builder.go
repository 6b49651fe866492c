package snapshot

import (
	"cmp"
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/slackapi"
)

// A Builder makes a snapshot from sessions as they arrive, keeping none of
// their strings.
type Builder struct {
	table
	ipWriter  ipWriter
	platforms []*detect.Platform

	teamNumbers                    index[string]
	deviceNumbers, platformNumbers index[detect.Device]
	positions                      index[recordKey]
}

// A builder has room for 1/spareShare more sessions than it expects.
const spareShare = 32

type recordKey struct {
	identity   uint64
	user, team uint32
}

// NewBuilder returns one that has no sessions.
func NewBuilder() *Builder { return NewBuilderFor(0) }

// NewBuilderFor returns a builder with room for about this many sessions, so that it need not copy them as they come.
func NewBuilderFor(sessions int) *Builder {
	b := &Builder{}
	b.records = make([]record, 0, sessions+sessions/spareShare)
	b.userNumbers = newIndex(0, func(n uint32) string { return b.users[n] })
	b.teamNumbers = newIndex(0, func(n uint32) string { return b.teams[n] })
	b.deviceNumbers = newIndex(0, func(n uint32) detect.Device { return b.devices[n].Device() })
	b.platformNumbers = newIndex(0, func(n uint32) detect.Device {
		p := b.platforms[n]
		return detect.Device{Hardware: p.Hardware, OS: p.OS, OSVersion: p.OSVersion}
	})
	b.positions = newIndex(sessions, func(n uint32) recordKey { return b.recordKey(&b.records[n]) })
	b.internDevice(detect.Device{})
	return b
}

func (b *Builder) recordKey(r *record) recordKey { return recordKey{b.identity(r), r.user, r.team} }

// Add reports whether the session is one not seen before. Of a session that
// Slack repeats, the later entry counts.
func (b *Builder) Add(s *slackapi.Session) bool {
	r := record{
		id:      s.SessionID,
		user:    intern(&b.userNumbers, &b.users, s.UserID),
		team:    intern(&b.teamNumbers, &b.teams, s.TeamID),
		created: b.device(&s.Created),
		recent:  b.device(&s.Recent),
	}
	b.ipWriter.addBoth(&b.ips, &r, labelvalue.Clean(s.Created.IP), labelvalue.Clean(s.Recent.IP))
	position, known := b.positions.intern(b.recordKey(&r))
	if known {
		b.records[position] = r
	} else {
		b.records = append(b.records, r)
	}
	return !known
}

// Len is the number of sessions so far.
func (b *Builder) Len() int { return len(b.records) }

// Teams are those named so far, in the order that they came.
func (b *Builder) Teams() []string { return b.teams }

// LastKey is that of the last session that was not seen before.
func (b *Builder) LastKey() detect.Key { return b.key(&b.records[len(b.records)-1]) }

func intern(numbers *index[string], names *[]string, name string) uint32 {
	name = labelvalue.Clean(name)
	n, known := numbers.intern(name)
	if !known {
		*names = append(*names, strings.Clone(name))
	}
	return n
}

func (b *Builder) device(v *slackapi.Device) uint32 {
	d := detect.Device{Hardware: v.Hardware, OS: v.OS, OSVersion: v.OSVersion, ClientVersion: v.ClientVersion}
	// Nearly every device is a known one that needs no cleaning.
	if n, known := b.deviceNumbers.find(d); known {
		return n
	}
	return b.internDevice(detect.Device{
		Hardware: labelvalue.Clean(d.Hardware), OS: labelvalue.Clean(d.OS), OSVersion: labelvalue.Clean(d.OSVersion), ClientVersion: labelvalue.Clean(d.ClientVersion),
	})
}

func (b *Builder) internDevice(d detect.Device) uint32 {
	n, known := b.deviceNumbers.intern(d)
	if known {
		return n
	}
	platform, known := b.platformNumbers.intern(detect.Device{Hardware: d.Hardware, OS: d.OS, OSVersion: d.OSVersion})
	if !known {
		owned := detect.Device{Hardware: strings.Clone(d.Hardware), OS: strings.Clone(d.OS), OSVersion: strings.Clone(d.OSVersion)}
		b.platforms = append(b.platforms, detect.NewPlatform(owned))
	}
	b.devices = append(b.devices, b.platforms[platform].With(strings.Clone(d.ClientVersion)))
	return n
}

// Finish sorts the records, which lets two listings be compared in one pass and
// keeps each user's sessions together. The builder is spent afterwards.
func (b *Builder) Finish(info Info) *Snapshot {
	t := b.table
	*b = Builder{}
	t.sortUsers()
	t.sortRecords()
	// Clones have no spare room.
	if spare := cap(t.records) - len(t.records); spare > 2*len(t.records)/spareShare {
		t.records = slices.Clone(t.records)
	}
	t.users = slices.Clone(t.users)
	t.devices = slices.Clone(t.devices)
	t.sortIPs()
	t.indexUsers()
	return &Snapshot{Info: info, Totals: t.total(), table: &t}
}

// sortUsers numbers the users in the order of their IDs.
func (t *table) sortUsers() {
	type user struct {
		id        string
		oldNumber uint32
	}
	sorted := make([]user, len(t.users))
	for n, id := range t.users {
		sorted[n] = user{id, uint32(n)}
	}
	slices.SortFunc(sorted, func(a, b user) int { return strings.Compare(a.id, b.id) })
	newNumbers := make([]uint32, len(t.users))
	for n, u := range sorted {
		t.users[n] = u.id
		newNumbers[u.oldNumber] = uint32(n)
	}
	for i := range t.records {
		t.records[i].user = newNumbers[t.records[i].user]
	}
}

// sortRecords sorts the records by key. The users must be sorted already, so that few strings are compared.
func (t *table) sortRecords() {
	slices.SortFunc(t.records, func(a, b record) int {
		if a.user != b.user {
			return cmp.Compare(a.user, b.user)
		}
		return CompareKeys(t.key(&a), t.key(&b))
	})
}
