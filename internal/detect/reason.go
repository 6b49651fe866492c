package detect

import (
	"slices"
	"strings"
)

// A Reason is why a session is unusual.
type Reason uint8

// The reasons. Each has a row in the table below.
const (
	RareOS Reason = iota
	OutdatedClient
	UnrecognizedClient
	OSChanged
	ClientDowngraded
	OutdatedOS
	DisallowedOS
	ClientChanged
	NewOSForUser
	DisallowedNetwork
	ImpossibleTravel
	ReasonCount
)

// A Subject is what a finding's detail names.
type Subject uint8

// The subjects.
const (
	AboutFamily Subject = iota + 1
	AboutVersion
	AboutKind
	AboutPlace
	// AboutJourney is two countries.
	AboutJourney
)

// A HarmlessCause is the usual harmless explanation of an incident.
// The incident's page offers ignore lines that cover just that.
type HarmlessCause uint8

// The harmless causes.
const (
	// ThisSession is one kind of client in one network, for one incident.
	ThisSession HarmlessCause = iota
	OwnMachine
	OwnTool
	OwnVPN
	// OwnTrip is one user in a forbidden country, where a carrier can give them any network.
	OwnTrip
)

// A Spec is most of what differs between reasons, apart from how each is detected.
type Spec struct {
	// Name is the reason in labels, filters and the policy file.
	Name string
	// Severity is that of its findings, where nothing raises or lowers it.
	Severity      Severity
	Subject       Subject
	HarmlessCause HarmlessCause
	// Alert is the name of the rule that fires for it.
	Alert string
	// Title is the reason in words: the summary of that alert, and the title of an event.
	Title string
	// Summary describes an incident in one sentence. Facts.Summary fills in the braces.
	Summary string

	// Hygiene is set for a reason that thousands of sessions can have. Such a finding
	// lasts only while its session shows it. A finding of any other reason is an incident.
	Hygiene bool
	// A Change lies between two devices, and its detail names both.
	Change bool
	// AlertsWhileOpen is set where an incident alerts at any age, and not only while it is new.
	AlertsWhileOpen bool
	// AlertsWhileSeen is set where a warning at a stranger's address goes on for as long as that is still seen.
	AlertsWhileSeen bool
	// InfoExpires is set if a finding of severity info is cleared once it is no longer new.
	InfoExpires bool
	// NeedsHistory is set if the two devices of the evidence are not enough to find it again.
	NeedsHistory bool
	// MayBeHabit is set where a finding is harmless when many users show it.
	MayBeHabit bool
	// KeepsInfoForAdmins is set if info is not raised to warning for an owner or admin.
	KeepsInfoForAdmins bool
	// ByPolicy is set where each incident breaks a rule of the policy file.
	ByPolicy bool
	// NeedsWholeFleet is set where only a listing's end shows whether it is a finding.
	NeedsWholeFleet bool
	// SuspectDevice is set where the device may be a thief's. The next device is then
	// compared with the owner's last, and not with this one.
	SuspectDevice bool
	// OwnersDevice is set if the device is usually the owner's, so that its move to another network is no news.
	OwnersDevice bool
}

// Two reasons share one alert.
const unusualClientTitle = "A Slack client reports a version that is unknown, or older than it was."

var specs = [ReasonCount]Spec{
	OSChanged: {
		Name: "os_changed", Severity: Critical, Subject: AboutFamily, Alert: "SlackSessionOSChanged",
		Title:   "A Slack session moved to another OS, which is the mark of a stolen cookie.",
		Summary: "A session of {who} that was on {first OS} was then used on {OS}{address}.",
		Change:  true, AlertsWhileOpen: true, SuspectDevice: true,
	},
	ClientChanged: {
		Name: "client_changed", Severity: Warning, Subject: AboutKind, HarmlessCause: OwnTool, Alert: "SlackSessionClientChanged",
		Title:   "A Slack session is being used in another client than its own.",
		Summary: "A session of {who} that was in {before} was then used in {after}{address}.",
		Change:  true, AlertsWhileSeen: true, MayBeHabit: true, SuspectDevice: true,
	},
	ClientDowngraded: {
		Name: "client_downgraded", Severity: Warning, Subject: AboutVersion, Alert: "SlackSessionUnusualClient",
		Title:   unusualClientTitle,
		Summary: "A session of {who} went back from client version {before} to {after}{address}.",
		Change:  true, AlertsWhileSeen: true, MayBeHabit: true, SuspectDevice: true, OwnersDevice: true,
	},
	UnrecognizedClient: {
		Name: "unrecognized_client", Severity: Warning, Subject: AboutVersion, HarmlessCause: OwnTool, Alert: "SlackSessionUnusualClient",
		Title:           unusualClientTitle,
		Summary:         "A session of {who} gave the client version “{detail}”, which almost nobody else does.",
		AlertsWhileSeen: true, NeedsWholeFleet: true, SuspectDevice: true, KeepsInfoForAdmins: true,
	},
	RareOS: {
		Name: "rare_os", Severity: Warning, Subject: AboutFamily, HarmlessCause: OwnMachine, Alert: "SlackSessionRareOS",
		Title:           "Someone signed in to Slack from an OS that almost nobody else uses.",
		Summary:         "A session of {who} was used on {OS}, which almost nobody else has.",
		NeedsWholeFleet: true, OwnersDevice: true,
	},
	NewOSForUser: {
		Name: "new_os_for_user", Severity: Info, Subject: AboutFamily, HarmlessCause: OwnMachine, Alert: "SlackSessionNewOSForUser",
		Title:           "Someone signed in to Slack from an OS that they have not had before.",
		Summary:         "There was a sign-in as {who} on {OS}, which they have not had lately.",
		NeedsWholeFleet: true, InfoExpires: true, NeedsHistory: true, OwnersDevice: true,
	},
	DisallowedOS: {
		Name: "disallowed_os", Severity: Warning, Subject: AboutFamily, HarmlessCause: OwnMachine, Alert: "SlackSessionDisallowedOS",
		Title:    "Someone is using Slack on an OS that the policy does not allow.",
		Summary:  "A session of {who} was used on {OS}, which the policy does not allow.",
		ByPolicy: true, OwnersDevice: true,
	},
	DisallowedNetwork: {
		Name: "disallowed_network", Severity: Warning, Subject: AboutPlace, Alert: "SlackSessionDisallowedNetwork",
		Title:    "Someone is using Slack from a country or network that the policy does not allow.",
		Summary:  "A session of {who} was used from a place that the policy does not allow ({detail}).",
		ByPolicy: true,
	},
	ImpossibleTravel: {
		Name: "impossible_travel", Severity: Warning, Subject: AboutJourney, HarmlessCause: OwnVPN, Alert: "SlackSessionImpossibleTravel",
		Title:           "A Slack session appeared in another country, and was back sooner than anyone can travel.",
		Summary:         "A session of {who} left an IP address in {before}, appeared in {after}, and was back sooner than anyone can travel.",
		AlertsWhileSeen: true, InfoExpires: true, NeedsHistory: true, KeepsInfoForAdmins: true,
	},
	OutdatedClient: {Name: "outdated_client", Severity: Info, Subject: AboutVersion, Alert: "SlackSessionOutdatedClient", Hygiene: true},
	OutdatedOS:     {Name: "outdated_os", Severity: Info, Subject: AboutVersion, Alert: "SlackSessionBelowMinimum", Hygiene: true},
}

// Spec returns the reason's row, which must not be changed.
func (r Reason) Spec() *Spec { return &specs[r] }

func (r Reason) String() string { return specs[r].Name }

// ReasonNames are in the order of the reasons' values.
var ReasonNames = func() (names []string) {
	for r := range ReasonCount {
		names = append(names, r.String())
	}
	return names
}()

// ParseReason is the inverse of String.
func ParseReason(name string) (r Reason, ok bool) {
	at := slices.Index(ReasonNames, name)
	return Reason(max(at, 0)), at >= 0
}

// IsClientChosen reports whether a detail is text that a client chose. There can be any number of such details.
func (r Reason) IsClientChosen(detail string) bool {
	if r.Spec().Subject != AboutFamily {
		return r.Spec().Subject == AboutVersion
	}
	isUnknown := func(family string) bool { return classOf(family) == unclassed }
	return slices.ContainsFunc(strings.Split(detail, Arrow), isUnknown)
}
