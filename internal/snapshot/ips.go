package snapshot

import "strings"

// ipText has IPs as a length byte and text. It comes in chunks, since one buffer
// that doubles would at times hold a million IPv6 addresses three times over.
type ipText []string

const chunkBytes = 1 << 16

// at returns the IP at an offset, of which 0 is the empty one.
func (t ipText) at(offset uint32) string {
	if offset == 0 {
		return ""
	}
	rest := t[offset/chunkBytes][offset%chunkBytes:]
	return rest[1:][:rest[0]]
}

// An ipWriter adds to one ipText. IPs repeat too seldom for interning to pay.
type ipWriter struct{ chunk strings.Builder }

// add appends an IP and returns its offset. The IP must have been cleaned, so that its length fits in a byte.
func (w *ipWriter) add(to *ipText, ip string) (offset uint32) {
	if ip == "" {
		return 0
	}
	if len(*to) == 0 || w.chunk.Len()+1+len(ip) > chunkBytes {
		w.chunk.Reset()
		w.chunk.Grow(chunkBytes)
		w.chunk.WriteByte(0) // so that no offset is 0
		*to = append(*to, "")
	}
	last := len(*to) - 1
	offset = uint32(last*chunkBytes + w.chunk.Len())
	w.chunk.WriteByte(byte(len(ip)))
	w.chunk.WriteString(ip)
	(*to)[last] = w.chunk.String()
	return offset
}

// addBoth gives a record its two IPs, which are one if they are the same.
func (w *ipWriter) addBoth(to *ipText, r *record, created, recent string) {
	r.createdIP = w.add(to, created)
	r.recentIP = r.createdIP
	if recent != created {
		r.recentIP = w.add(to, recent)
	}
}

// sortIPs puts the IPs in the order of their records. Each later pass then reads
// them in a row, where it would miss the processor's cache for every one.
func (t *table) sortIPs() {
	var w ipWriter
	var sorted ipText
	for i := range t.records {
		r := &t.records[i]
		w.addBoth(&sorted, r, t.ips.at(r.createdIP), t.ips.at(r.recentIP))
	}
	t.ips = sorted
}
