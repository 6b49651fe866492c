package travel

import (
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/prevalence"
	"slack_session_exporter/internal/snapshot"
)

// This file finds the addresses and networks that many users share: offices, VPNs and mobile carriers.

// A carrier has at least this many users with a phone for each with a tethered computer. Home lines have at most half as many.
const phonesPerComputer, phonesPerComputerAtHome = 4, 2

// IsSharedAddress reports whether many users have an address, or lately had.
func (m *Memory) IsSharedAddress(ip string) bool { return m.Shared.IsEstablished(detect.AddressOf(ip)) }

// IsSharedNetwork is the same for the network around it.
func (m *Memory) IsSharedNetwork(ip string) bool { return m.Shared.IsEstablished(detect.NetworkOf(ip)) }

// MayBeMisplaced reports whether a place is a mobile carrier,
// a relay or a satellite. Its users can be in another country.
func (m *Memory) MayBeMisplaced(p detect.Place) bool {
	return m.Mobile.IsEstablished(p.ASN) || p.Flags&(detect.Relay|detect.Satellite) != 0
}

// WithPlacesOf returns the memory with the shared places of a complete listing. In the first listing, a few
// users make a place shared, and they keep it so later. A new place needs more than detect.MostVictims users.
func (m Memory) WithPlacesOf(listed *snapshot.Snapshot, judge *detect.Judge, l prevalence.Listing) Memory {
	isFirst := !m.HasCountries
	if isFirst {
		l = l.AtOnce()
	}
	isTrusted := func(r prevalence.Record, users int) bool {
		return isFirst || r.Established || users > detect.MostVictims
	}
	next := Memory{HasCountries: true, Trails: m.Trails, Shared: m.Shared.Remembered(l), Mobile: m.Mobile.Remembered(l)}

	addresses, signIns, networks := rangesOfEachUser(listed)
	for number, users := range addresses.counts {
		if !judge.IsSharedAddress(users) {
			continue
		}
		// A stolen cookie cannot change where its session was signed in, so a few sign-ins are enough.
		address := detect.AddressOf(fromNumber(number).String())
		if isTrusted(m.Shared[address], users) || judge.IsSharedAddress(signIns.count(number)) {
			next.Shared[address] = m.Shared[address].In(l.AtOnce())
		}
	}
	for number, users := range networks.counts {
		if !judge.IsShared(users) {
			continue
		}
		if network := detect.NetworkOf(fromNumber(number).String()); isTrusted(m.Shared[network], users) {
			next.Shared[network] = m.Shared[network].In(l)
		}
	}
	phones, computers := usersOfEachAS(listed)
	for asn := range phones {
		// Where only the computers' sessions expire, every home line looks mobile at night.
		// So only a full listing makes an AS mobile, but any listing keeps it so.
		users := phones.Users(asn)
		mayCount := l.IsFull || m.Mobile.IsEstablished(asn)
		looksMobile := mayCount && asn != 0 && users >= phonesPerComputer*computers.Users(asn)
		if looksMobile && judge.IsShared(users) && isTrusted(m.Mobile[asn], users) {
			next.Mobile[asn] = m.Mobile[asn].In(l)
		}
	}
	// The home lines of a branch in another time zone look mobile too, until its computers are back.
	for asn := range next.Mobile {
		if users := computers.Users(asn); judge.IsShared(users) && phones.Users(asn) <= phonesPerComputerAtHome*users {
			delete(next.Mobile, asn)
		}
	}
	return next
}

// usersOfEachAS counts those with a phone there, and those with a computer.
func usersOfEachAS(listed *snapshot.Snapshot) (phones, computers detect.UserCounts[uint32]) {
	user := 0
	for sessions := range listed.ByUser() {
		user++
		for _, s := range sessions {
			if e := s.Endpoints(); detect.IsPhone(e.From.Profile, e.To.Profile) {
				phones.Add(e.To.Place.ASN, user)
			} else {
				computers.Add(e.To.Place.ASN, user)
			}
		}
	}
	return phones, computers
}
