package history

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"slack_session_exporter/internal/detect"
)

// This file finds the addresses and networks that many users share: offices, VPNs and mobile carriers.

// This trait is common for as long as there is a database of countries.
var knownPlaces = detect.Trait{Reason: detect.ImpossibleTravel}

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

// isFirstWithPlaces is true of the baseline, and of the first step with a database of countries.
func (st *step) isFirstWithPlaces() bool {
	_, known := st.before.common[knownPlaces]
	return !known
}

func (st *step) findShared() {
	switch {
	case !st.HasCountries:
		delete(st.next.common, knownPlaces)
	case st.isNewListing || st.isFirstWithPlaces():
		st.noteCommon(knownPlaces, true)
		// Victims can make a thief's network look shared, but not their own addresses.
		for _, address := range st.sharedAround(detect.AddressOf) {
			st.noteCommon(placeTrait(address), true)
		}
		for _, network := range st.sharedAround(detect.NetworkOf) {
			st.noteCommon(placeTrait(network), st.isFirstWithPlaces())
		}
		for _, asn := range st.mobileSystems() {
			st.noteCommon(mobileTrait(asn), st.isFirstWithPlaces())
		}
	default:
		for trait, c := range st.before.common {
			if trait.Reason == detect.ImpossibleTravel {
				st.next.common[trait] = c
			}
		}
	}
}

func (st *step) mobileSystems() (systems []uint32) {
	// A home line has a computer for each phone, and a carrier's few are tethered.
	const phonesPerComputer = 4
	phones, computers := map[uint32]int{}, map[uint32]int{}
	for s := range st.Snapshot.Sessions() {
		if e := s.Endpoints(); detect.IsPhone(e.From.Profile, e.To.Profile) {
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

// sharedAround counts users by the ranges around their IPs. It sorts numbers,
// since a map of two million ranges would double the memory of a listing.
func (st *step) sharedAround(around func(ip string) netip.Prefix) (shared []netip.Prefix) {
	numbers := make([]uint64, 0, 2*st.Snapshot.Len())
	var user string
	usersFirst := 0
	for s := range st.Snapshot.Sessions() {
		if s.UserID() != user {
			user, usersFirst = s.UserID(), endOfUser(&numbers, usersFirst)
		}
		for _, ip := range [...]string{s.Created().IP, s.Recent().IP} {
			if p := around(ip); p.IsValid() {
				numbers = append(numbers, toNumber(p.Addr()))
			}
		}
	}
	endOfUser(&numbers, usersFirst)
	slices.Sort(numbers)
	for start, end := 0, 0; start < len(numbers); start = end {
		for end < len(numbers) && numbers[end] == numbers[start] {
			end++
		}
		if st.judge.IsShared(end - start) {
			shared = append(shared, around(fromNumber(numbers[start]).String()))
		}
	}
	return shared
}

// endOfUser leaves one of each of the numbers from first on, and returns where the next user's begin.
func endOfUser(numbers *[]uint64, first int) int {
	own := (*numbers)[first:]
	slices.Sort(own)
	*numbers = (*numbers)[:first+len(slices.Compact(own))]
	return len(*numbers)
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
