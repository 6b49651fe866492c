package history

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file finds the addresses and networks that many users share: offices, VPNs and mobile carriers.

// hasCountries is no place's trait. It is remembered among them for as long as
// there is a database of countries.
var hasCountries = detect.Trait{Reason: detect.ImpossibleTravel}

func placeTrait(p netip.Prefix) detect.Trait {
	return detect.Trait{Reason: detect.ImpossibleTravel, Name: p.String()}
}

// IsSharedAddress reports whether many users have an address, or lately had.
func (h *History) IsSharedAddress(ip string) bool {
	return h.isEstablished(placeTrait(detect.AddressOf(ip)))
}

func (h *History) isSharedNetwork(ip string) bool {
	return h.isEstablished(placeTrait(detect.NetworkOf(ip)))
}

func mobileTrait(asn uint32) detect.Trait {
	return detect.Trait{Reason: detect.ImpossibleTravel, Name: "mobile " + detect.ASName(asn)}
}

// IsMobile reports whether a place is in a system that the fleet's phones have, and few of its computers.
func (h *History) IsMobile(p detect.Place) bool { return h.isEstablished(mobileTrait(p.ASN)) }

// isFirstWithCountries is true of the baseline, and of the first step with a database of countries.
func (st *step) isFirstWithCountries() bool {
	_, known := st.before.common[hasCountries]
	return !known
}

func (st *step) findSharedPlaces() {
	switch {
	case !st.HasCountries:
		delete(st.next.common, hasCountries)
	case st.isNewListing || st.isFirstWithCountries():
		st.noteCommon(hasCountries, true)
		// Victims can make a thief's network look shared, but not their own addresses.
		for _, address := range st.sharedAround(detect.AddressOf) {
			st.noteCommon(placeTrait(address), true)
		}
		for _, network := range st.sharedAround(detect.NetworkOf) {
			st.noteCommon(placeTrait(network), st.isFirstWithCountries())
		}
		for _, asn := range st.mobileSystems() {
			st.noteCommon(mobileTrait(asn), st.isFirstWithCountries())
		}
	default: // the snapshot is the same, and so are its places
		for trait, c := range st.before.common {
			if trait.Reason == detect.ImpossibleTravel {
				st.next.common[trait] = c
			}
		}
	}
}

// mobileSystems returns the AS numbers that many phones have, and few computers.
func (st *step) mobileSystems() (systems []uint32) {
	// A home line has a computer for each phone, and a carrier's few are tethered.
	const phonesPerComputer = 4
	phones, computers := map[uint32]int{}, map[uint32]int{}
	for s := range st.Snapshot.Sessions() {
		e := s.Endpoints()
		if detect.IsPhone(e.From.Profile, e.To.Profile) {
			phones[e.To.Place.ASN]++
		} else {
			computers[e.To.Place.ASN]++
		}
	}
	for asn, n := range phones {
		if asn != 0 && st.judge.IsShared(n) && n >= phonesPerComputer*computers[asn] {
			systems = append(systems, asn)
		}
	}
	return systems
}

// sharedAround returns the ranges that many users have an IP in. It sorts a list of
// numbers, since a map of two million ranges would double the memory of a listing.
func (st *step) sharedAround(rangeOf func(ip string) netip.Prefix) (shared []netip.Prefix) {
	// Each range is in this once for each user who has it.
	numbers := make([]uint64, 0, 2*st.Snapshot.Len())
	for sessions := range st.Snapshot.ByUser() {
		numbers = append(numbers, distinctRanges(sessions, rangeOf)...)
	}
	slices.Sort(numbers)
	for len(numbers) > 0 {
		users := 1
		for users < len(numbers) && numbers[users] == numbers[0] {
			users++
		}
		if st.judge.IsShared(users) {
			shared = append(shared, rangeOf(fromNumber(numbers[0]).String()))
		}
		numbers = numbers[users:]
	}
	return shared
}

func distinctRanges(sessions []snapshot.Session, rangeOf func(ip string) netip.Prefix) (numbers []uint64) {
	for _, s := range sessions {
		for _, ip := range []string{s.Created().IP, s.Recent().IP} {
			if p := rangeOf(ip); p.IsValid() {
				numbers = append(numbers, toNumber(p.Addr()))
			}
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// toNumber keeps the first 64 bits of IPv6. None in use begins with 32 zeros, which leaves those numbers to IPv4.
func toNumber(addr netip.Addr) uint64 {
	if addr.Is4() {
		return uint64(binary.BigEndian.Uint32(addr.AsSlice()))
	}
	return binary.BigEndian.Uint64(addr.AsSlice())
}

func fromNumber(n uint64) netip.Addr {
	var bytes [16]byte
	binary.BigEndian.PutUint64(bytes[:], n)
	if n>>32 == 0 {
		return netip.AddrFrom4([4]byte(bytes[4:8]))
	}
	return netip.AddrFrom16(bytes)
}
