package snapshot

import "slack_session_exporter/internal/detect"

// places are where a table's IPs are, so that each is looked up once.
type places struct {
	distinct []detect.Place
	// numbers are those of each record's created and recent IP.
	numbers [][2]uint32
}

func (p *places) of(position, ip int) detect.Place {
	if p == nil {
		return detect.Place{}
	}
	return p.distinct[p.numbers[position][ip]]
}

// A Gazetteer numbers the places of addresses, with 0 for none.
type Gazetteer interface {
	Number(ip string) uint32
	Places() []detect.Place
}

// Located returns the snapshot with the place of each IP.
func (s *Snapshot) Located(g Gazetteer) *Snapshot {
	numbers := make([][2]uint32, s.Len())
	for i, r := range s.records {
		created := g.Number(s.ip(r.createdIP))
		numbers[i] = [2]uint32{created, created}
		if r.recentIP != r.createdIP {
			numbers[i][1] = g.Number(s.ip(r.recentIP))
		}
	}
	located := *s
	located.places = &places{g.Places(), numbers}
	return &located
}
