package travel

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// ranges has each address or network as a number, once for each user who has it, in
// order. A map of two million ranges would double the memory of a listing.
type ranges []uint64

// rangesOfEachUser returns all addresses, those of sign-ins alone, and all networks.
func rangesOfEachUser(listed *snapshot.Snapshot) (addresses, signIns, networks ranges) {
	var own struct{ addresses, signIns, networks ranges }
	add := func(ip string, isSignIn bool) {
		addr := detect.ParseIP(ip)
		if !addr.IsValid() {
			return
		}
		address, network := toNumbers(addr)
		own.addresses = append(own.addresses, address)
		own.networks = append(own.networks, network)
		if isSignIn {
			own.signIns = append(own.signIns, address)
		}
	}
	for sessions := range listed.ByUser() {
		for _, s := range sessions {
			add(s.Created().IP, true)
			add(s.Recent().IP, false)
		}
		own.addresses.moveDistinctTo(&addresses)
		own.signIns.moveDistinctTo(&signIns)
		own.networks.moveDistinctTo(&networks)
	}
	slices.Sort(addresses)
	slices.Sort(signIns)
	slices.Sort(networks)
	return addresses, signIns, networks
}

func (r *ranges) moveDistinctTo(all *ranges) {
	slices.Sort(*r)
	*all = append(*all, slices.Compact(*r)...)
	*r = (*r)[:0]
}

// counts yields each number with its users.
func (r ranges) counts(yield func(number uint64, users int) bool) {
	for len(r) > 0 {
		users := r.leading(r[0])
		if !yield(r[0], users) {
			return
		}
		r = r[users:]
	}
}

func (r ranges) count(number uint64) int {
	first, _ := slices.BinarySearch(r, number)
	return r[first:].leading(number)
}

func (r ranges) leading(number uint64) (n int) {
	for n < len(r) && r[n] == number {
		n++
	}
	return n
}

// toNumbers keeps the first 64 bits of IPv6. None in use begins with 32 zeros, which
// leaves those numbers to IPv4. The network is the /24 or the /48.
func toNumbers(addr netip.Addr) (address, network uint64) {
	if addr.Is4() {
		address = uint64(binary.BigEndian.Uint32(addr.AsSlice()))
		return address, address &^ 0xff
	}
	address = binary.BigEndian.Uint64(addr.AsSlice())
	return address, address &^ 0xffff
}

func fromNumber(n uint64) netip.Addr {
	var bytes [16]byte
	binary.BigEndian.PutUint64(bytes[:], n)
	if n>>32 == 0 {
		return netip.AddrFrom4([4]byte(bytes[4:8]))
	}
	return netip.AddrFrom16(bytes)
}
