package prevalence

import "time"

// A fleet's new usual size is the most users of this last part of its 30 days. A week has working days in it.
const lastWeek = 7 * 24 * time.Hour

// A Size is the usual size of a fleet, or of a part of it: the most users that it has had. The zero value is unknown.
type Size struct {
	Users int
	// Last is the latest listing that was not a quarter smaller.
	Last time.Time
	// Lowered is what Users becomes if the fleet stays a quarter smaller.
	Lowered int
}

// MostAreIn reports whether users is at least three quarters of the usual size.
func (s Size) MostAreIn(users int) bool { return 4*users >= 3*s.Users }

// After returns the usual size after a listing with this many users.
func (s Size) After(users int, at time.Time) Size {
	// What was saved under a clock that ran ahead expires too.
	switch smallerFor := at.Sub(s.Last).Abs(); {
	case s.MostAreIn(users):
		return Size{Users: max(s.Users, users), Last: at}
	case smallerFor >= memory:
		return Size{Users: max(s.Lowered, users), Last: at}
	case smallerFor >= memory-lastWeek:
		s.Lowered = max(s.Lowered, users)
	}
	return s
}
