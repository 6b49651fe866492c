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
	p, known := &places{numbers: make([][2]uint32, s.Len())}, map[detect.Place]uint32{}
	number := func(ip uint32) uint32 {
		place := locate(s.ips.at(ip))
		n, isKnown := known[place]
		if !isKnown {
			n = uint32(len(p.distinct))
			known[place] = n
			p.distinct = append(p.distinct, place)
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

// A CountryTotal counts one team's sessions whose last IP is in one country, or in none that is known.
type CountryTotal struct {
	Team, Country string
	Sessions      int
}

// Countries counts the sessions of a snapshot that has been located.
func (s *Snapshot) Countries() []CountryTotal {
	counts := map[CountryTotal]int{}
	for session := range s.Sessions() {
		last := session.Recent()
		if last.IP == "" {
			last = session.Created()
		}
		counts[CountryTotal{Team: session.TeamID(), Country: last.Place.Country}]++
	}
	totals := make([]CountryTotal, 0, len(counts))
	for total, n := range counts {
		total.Sessions = n
		totals = append(totals, total)
	}
	return totals
}
