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
		created := g.Number(s.ips.at(r.createdIP))
		numbers[i] = [2]uint32{created, created}
		if r.recentIP != r.createdIP {
			numbers[i][1] = g.Number(s.ips.at(r.recentIP))
		}
	}
	located := *s
	located.places = &places{g.Places(), numbers}
	return &located
}

// A CountryTotal counts one team's sessions whose last IP is in one country, or in none that is known.
type CountryTotal struct {
	Team, Country string
	Sessions      int
}

// Countries counts the sessions of a snapshot that has been located.
func (s *Snapshot) Countries() []CountryTotal {
	// Unlike the places themselves, these numbers stay in the processor's cache.
	var codes []string
	numbers := index[string]{keyAt: func(n uint32) string { return codes[n] }}
	countryOf := make([]uint32, len(s.places.distinct))
	for i, place := range s.places.distinct {
		countryOf[i] = intern(&numbers, &codes, place.Country)
	}
	counts := map[[2]uint32]int{}
	for i, r := range s.records {
		last := s.places.numbers[i][0]
		if r.recentIP != 0 {
			last = s.places.numbers[i][1]
		}
		counts[[2]uint32{r.team, countryOf[last]}]++
	}
	totals := make([]CountryTotal, 0, len(counts))
	for key, n := range counts {
		totals = append(totals, CountryTotal{s.teams[key[0]], codes[key[1]], n})
	}
	return totals
}
