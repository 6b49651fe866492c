package detect

import (
	"crypto/sha256"
	"encoding/binary"
	"hash/fnv"
	"slices"
	"strconv"
)

// A Severity is how urgent a finding is. The zero value is none.
type Severity uint8

// The severities, in rising order.
const (
	Info Severity = iota + 1
	Warning
	Critical
)

// SeverityNames are the severities in rising order.
var SeverityNames = []string{"info", "warning", "critical"}

func (s Severity) String() string { return SeverityNames[s-Info] }

// ParseSeverity is the inverse of String. It returns 0 for any other text.
func ParseSeverity(name string) Severity { return Severity(slices.Index(SeverityNames, name) + 1) }

// Arrow stands between the two sides of a change, in a finding's detail.
const Arrow = " -> "

// A Finding is one reason that a session is unusual.
type Finding struct {
	// Detail is the offending value. An OS is given by its family, so that a
	// finding stays the same one when Slack respells it.
	Detail string
	// Family is the offending one, for the reasons about an OS.
	Family string
	Reason Reason
	// Severity is by the evidence alone. Users see Judge.EffectiveSeverity.
	Severity Severity
	// ByPolicy is set when the session breaks a rule of the policy file.
	ByPolicy bool
}

// newFinding gives a finding the usual severity of its reason.
func newFinding(reason Reason, detail string) Finding {
	return Finding{Reason: reason, Detail: detail, Severity: reason.Spec().Severity, ByPolicy: reason.Spec().ByPolicy}
}

// on returns the finding with its OS family.
func (f Finding) on(family string) Finding {
	f.Family = family
	return f
}

// IDLength is that of an incident's ID, in lower-case letters and digits.
const IDLength = 10

// Crockford's alphabet, which has no look-alikes. The letters come first.
const idAlphabet, idLetters = "abcdefghjkmnpqrstvwxyz0123456789", 22

// ID names the incident on a session. Users keep IDs in policies and silences,
// so what goes into one must never change.
func (f *Finding) ID(session Key) string {
	return shortHash(session.Team, session.User, strconv.FormatUint(session.Identity, 10), f.Reason.String(), f.Family)
}

// Hash names a session in alerts, without Slack's IDs. It leaves out the team, whose ID can change.
func (k Key) Hash() string { return shortHash(k.User, strconv.FormatUint(k.Identity, 10)) }

// Fingerprint stands for the key in what the state file keeps without a user ID, so it must be the same in every process.
func (k Key) Fingerprint() uint64 {
	sum := fnv.New64a()
	_, _ = sum.Write(strconv.AppendUint([]byte(k.Team+"\xff"+k.User+"\xff"), k.Identity, 10))
	return sum.Sum64()
}

func shortHash(parts ...string) string {
	text := make([]byte, 0, 128)
	for _, part := range parts {
		// No valid UTF-8 has this byte.
		text = append(append(text, part...), 0xff)
	}
	sum := sha256.Sum256(text)
	// A letter in front keeps YAML and spreadsheets from reading a number.
	id := [IDLength]byte{idAlphabet[binary.BigEndian.Uint32(sum[IDLength:])%idLetters]}
	for i := 1; i < IDLength; i++ {
		id[i] = idAlphabet[int(sum[i])%len(idAlphabet)]
	}
	return string(id[:])
}
