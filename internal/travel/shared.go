package travel

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	"slack_session_exporter/internal/common"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file finds the addresses and networks that many users share: offices, VPNs and mobile carriers.

// IsSharedAddress reports whether many users have an address, or lately had.
func (m *Memory) IsSharedAddress(ip string) bool { return m.Shared.IsEstablished(detect.AddressOf(ip)) }

// IsSharedNetwork is the same for the network around it.
func (m *Memory) IsSharedNetwork(ip string) bool { return m.Shared.IsEstablished(detect.NetworkOf(ip)) }

// IsMobile reports whether a place is in a system that the fleet's phones have, and few of its computers.
func (m *Memory) IsMobile(p detect.Place) bool { return m.Mobile.IsEstablished(p.ASN) }

// WithPlacesOf returns the memory after a complete listing.
func (m Memory) WithPlacesOf(s *snapshot.Snapshot, judge *detect.Judge, l common.Listing, now time.Time) Memory {
	if !m.HasCountries {
		l = l.AtOnce()
	}
	next := m
	next.HasCountries = true
	next.Shared = m.Shared.Remembered(now)
	next.Mobile = m.Mobile.Remembered(now)
	// Victims can make a thief's network look shared, but not their own addresses.
	for _, address := range sharedAround(s, judge, detect.AddressOf) {
		next.Shared[address] = m.Shared[address].In(l.AtOnce())
	}
	for _, network := range sharedAround(s, judge, detect.NetworkOf) {
		next.Shared[network] = m.Shared[network].In(l)
	}
	for _, asn := range mobileSystems(s, judge) {
		next.Mobile[asn] = m.Mobile[asn].In(l)
	}
	return next
}

// mobileSystems returns the AS numbers that many phones have, and few computers.
func mobileSystems(listed *snapshot.Snapshot, judge *detect.Judge) (systems []uint32) {
	// A home line has a computer for each phone, and a carrier's few are tethered.
	const phonesPerComputer = 4
	phones, computers := map[uint32]int{}, map[uint32]int{}
	for s := range listed.Sessions() {
		e := s.Endpoints()
		if detect.IsPhone(e.From.Profile, e.To.Profile) {
			phones[e.To.Place.ASN]++
		} else {
			computers[e.To.Place.ASN]++
		}
	}
	for asn, n := range phones {
		if asn != 0 && judge.IsShared(n) && n >= phonesPerComputer*computers[asn] {
			systems = append(systems, asn)
		}
	}
	return systems
}

// sharedAround returns the ranges that many users have an IP in. It sorts a list of
// numbers, since a map of two million ranges would double the memory of a listing.
func sharedAround(listed *snapshot.Snapshot, judge *detect.Judge, rangeOf func(ip string) netip.Prefix) (shared []netip.Prefix) {
	// Each range is in this once for each user who has it.
	numbers := make([]uint64, 0, 2*listed.Len())
	for sessions := range listed.ByUser() {
		numbers = append(numbers, distinctRanges(sessions, rangeOf)...)
	}
	slices.Sort(numbers)
	for len(numbers) > 0 {
		users := 1
		for users < len(numbers) && numbers[users] == numbers[0] {
			users++
		}
		if judge.IsShared(users) {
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
