package inventory

import (
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/slackapi"
)

// A builder makes a table from sessions as they arrive, keeping none of their
// strings.
type builder struct {
	table
	userNumbers   map[string]uint32
	teamNumbers   map[string]uint32
	deviceNumbers map[detect.Device]uint32
	positions     index
}

func newBuilder() *builder {
	return &builder{
		table:         table{devices: make([]detect.Profile, 1), ips: []byte{0}},
		userNumbers:   map[string]uint32{},
		teamNumbers:   map[string]uint32{},
		deviceNumbers: map[detect.Device]uint32{{}: 0},
	}
}

// add reports whether the session is one not seen before. Of a session that
// Slack repeats, the later account is kept.
func (b *builder) add(s *slackapi.Session) bool {
	r := record{
		id:        s.SessionID,
		user:      intern(b.userNumbers, &b.users, s.UserID),
		team:      intern(b.teamNumbers, &b.teams, s.TeamID),
		created:   b.device(&s.Created),
		recent:    b.device(&s.Recent),
		createdIP: b.addIP(s.Created.IP),
	}
	if r.recentIP = r.createdIP; s.Recent.IP != s.Created.IP {
		r.recentIP = b.addIP(s.Recent.IP)
	}
	b.positions = b.positions.withRoom(&b.table)
	slot := b.positions.slot(&b.table, &r)
	if *slot != 0 {
		b.records[*slot-1] = r
		return false
	}
	b.records = append(roomy(b.records, 1), r)
	*slot = uint32(len(b.records))
	return true
}

// roomy doubles a slice that has no room for n more. Left to append, which adds
// a quarter at a time, copying is a sixth of a listing's work.
func roomy[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	return append(make([]T, 0, 2*len(s)+n), s...)
}

func intern(numbers map[string]uint32, names *[]string, name string) uint32 {
	name = clean(name)
	n, ok := numbers[name]
	if !ok {
		n, name = uint32(len(*names)), strings.Clone(name)
		numbers[name] = n
		*names = append(roomy(*names, 1), name)
	}
	return n
}

func (b *builder) device(v *slackapi.Device) uint32 {
	d := detect.Device{Hardware: v.Hardware, OS: v.OS, OSVersion: v.OSVersion, ClientVersion: v.ClientVersion}
	// Nearly every device is a known one that needs no cleaning.
	if n, ok := b.deviceNumbers[d]; ok {
		return n
	}
	d = detect.Device{Hardware: own(d.Hardware), OS: own(d.OS), OSVersion: own(d.OSVersion), ClientVersion: own(d.ClientVersion)}
	n, ok := b.deviceNumbers[d]
	if !ok {
		n = uint32(len(b.devices))
		b.deviceNumbers[d] = n
		b.devices = append(roomy(b.devices, 1), detect.Describe(d))
	}
	return n
}

// IPs repeat too seldom for interning to pay.
func (b *builder) addIP(ip string) uint32 {
	if ip = clean(ip); ip == "" {
		return 0
	}
	offset := uint32(len(b.ips))
	b.ips = append(append(roomy(b.ips, 1+len(ip)), byte(len(ip))), ip...)
	return offset
}

// finish sorts the records, which lets two listings be compared in one pass and
// keeps each user's sessions together. The builder is spent afterwards.
func (b *builder) finish() *table {
	t := b.table
	*b = builder{}

	type user struct {
		id     string
		number uint32
	}
	order := make([]user, len(t.users))
	for n, id := range t.users {
		order[n] = user{id, uint32(n)}
	}
	slices.SortFunc(order, func(a, b user) int { return strings.Compare(a.id, b.id) })

	// A counting sort by user, since comparing a million records' strings is
	// as slow as all the rest of a listing.
	type place struct{ rank, next uint32 }
	places := make([]place, len(t.users))
	for i := range t.records {
		places[t.records[i].user].next++
	}
	var start uint32
	for rank, u := range order {
		sessions := places[u.number].next
		places[u.number], t.users[rank] = place{uint32(rank), start}, u.id
		start += sessions
	}
	sorted := make([]record, len(t.records))
	for _, r := range t.records {
		p := &places[r.user]
		r.user = p.rank
		sorted[p.next] = r
		p.next++
	}
	t.records = sorted
	for sessions := range runs(sorted, byUser) {
		slices.SortFunc(sessions, func(a, b record) int { return t.compare(&a, &t, &b) })
	}
	// The spare room goes last, when the unsorted records can be collected.
	t.users, t.devices, t.ips = slices.Clone(t.users), slices.Clone(t.devices), slices.Clone(t.ips)
	return &t
}
