package state

import "time"

// The body of format 5 is that of format 4, except for its common lines. In their place come the usual sizes, the
// references, the releases, the spellings, the traits, the shared places and the mobile systems. These types never change either.

// In a headerV5, Common takes the place of format 3's. HasCountries is set if the listing was looked up in a database of countries.
type headerV5 struct {
	headerV4
	Common       commonCountsV5 `json:"common"`
	HasCountries bool           `json:"has_countries,omitzero"`
}

// A commonCountsV5 has the number of each kind of line.
type commonCountsV5 struct {
	Sizes      int `json:"usual_sizes"`
	References int `json:"references"`
	Releases   int `json:"releases"`
	Spellings  int `json:"spellings"`
	Traits     int `json:"traits"`
	Shared     int `json:"shared_places"`
	Mobile     int `json:"mobile_systems"`
}

// These say whom a usualSizeV5 counts.
const (
	allUsersV5     = "users"
	withComputerV5 = "users_with_computer"
)

// In a usualSizeV5, Last is the latest listing that had three quarters of Users. Lowered is what Users becomes if no other does.
type usualSizeV5 struct {
	Of      string    `json:"usual_size_of"`
	Users   int       `json:"users"`
	Last    time.Time `json:"last"`
	Lowered int       `json:"lowered,omitzero"`
}

// In a referenceV5 and a releaseV5, a release is given by its ordinal. For the desktop app that is
// 1000 × major + minor, and for a mobile app 12 × year + month. For a browser it is the major, and Safari 26 is 19.
type referenceV5 struct {
	Kind          string `json:"kind"`
	Median        int    `json:"median"`
	UpperQuartile int    `json:"upper_quartile"`
}

type releaseV5 struct {
	Kind    string `json:"kind"`
	Ordinal int    `json:"release"`
}

type spellingV5 struct {
	Spelling string `json:"spelling"`
	Family   string `json:"family"`
}

// A recordV5 says how long something has been common, and when it last was.
type recordV5 struct {
	Established bool      `json:"established,omitzero"`
	CommonFor   int64     `json:"common_for_ns,omitzero"`
	Last        time.Time `json:"last"`
}

// In a traitV5, Reason is the finding that the trait causes while it is rare.
type traitV5 struct {
	Reason string `json:"reason"`
	Name   string `json:"name"`
	recordV5
}

type sharedPlaceV5 struct {
	Range string `json:"shared"`
	recordV5
}

type mobileSystemV5 struct {
	ASN uint32 `json:"mobile_asn"`
	recordV5
}
