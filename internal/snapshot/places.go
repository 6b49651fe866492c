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

// Located returns the snapshot with the place of each IP.
func (s *Snapshot) Located(locate func(ip string) detect.Place) *Snapshot {
	p := &places{distinct: []detect.Place{{}}, numbers: make([][2]uint32, s.Len())}
	known := map[detect.Place]uint32{{}: 0}
	number := func(offset uint32) uint32 {
		if offset == 0 {
			return 0
		}
		place := locate(s.ip(offset))
		n, ok := known[place]
		if !ok {
			n = uint32(len(p.distinct))
			known[place], p.distinct = n, append(p.distinct, place)
		}
		return n
	}
	for i, r := range s.records {
		created := number(r.createdIP)
		p.numbers[i] = [2]uint32{created, created}
		if r.recentIP != r.createdIP {
			p.numbers[i][1] = number(r.recentIP)
		}
	}
	located := *s
	located.places = p
	return &located
}
