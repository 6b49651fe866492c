package state

import "time"

// The body of format 6 is that of format 5, with the users' former releases at its end. These types never change either.

// In a headerV6, Minimums are those of the policy that the findings were judged by.
type headerV6 struct {
	headerV5
	Minimums       []minimumV6 `json:"minimums,omitempty"`
	FormerReleases int         `json:"former_releases"`
}

// A productV6 has either an OS family or a kind of client.
type productV6 struct {
	Family string `json:"family,omitzero"`
	Kind   string `json:"kind,omitzero"`
}

// In a minimumV6, Version is as the policy writes it.
type minimumV6 struct {
	productV6
	Version string `json:"version"`
}

// A formerReleaseV6 is one on which a user had a hygiene finding. A user's lines are in the order of LastSeen.
type formerReleaseV6 struct {
	User string `json:"user"`
	productV6
	Major    int32     `json:"major"`
	Minor    int32     `json:"minor,omitzero"`
	LastSeen time.Time `json:"last_seen"`
}
