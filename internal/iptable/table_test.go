package ipv4

import (
	"math"
	"math/rand/v2"
	"net/netip"
	"testing"
)

func address(n uint32) netip.Addr {
	return netip.AddrFrom4([4]byte{byte(n >> 24), byte(n >> 16), byte(n >> 8), byte(n)})
}

func TestFindAgreesWithAWalkThroughTheRanges(t *testing.T) {
	type span struct{ from, to, number uint32 }
	rng := rand.New(rand.NewPCG(1, 2))
	length := func() uint64 { return []uint64{0, 0, 1, 255, 1<<16 - 1, 1 << 16, 1 << 28}[rng.IntN(7)] }
	for range 200 {
		var b Builder
		var spans []span
		for from := length(); from <= math.MaxUint32 && rng.IntN(60) > 0; from += length() {
			s := span{uint32(from), uint32(min(from+length(), math.MaxUint32)), rng.Uint32N(3)}
			b.Add(address(s.from), address(s.to), s.number)
			spans, from = append(spans, s), uint64(s.to)+1
		}
		table := b.Table()
		for _, near := range append(spans, span{}) {
			for _, n := range []uint32{near.from - 1, near.from, near.to, near.to + 1, rng.Uint32()} {
				var want uint32
				for _, s := range spans {
					if s.from <= n && n <= s.to {
						want = s.number
					}
				}
				if got := table.Find(address(n)); got != want {
					t.Fatalf("%s is %d, want %d, in %v", address(n), got, want, spans)
				}
			}
		}
	}
}
