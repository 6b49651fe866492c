package history

import "testing"

func TestAFindingBelowAMinimumCountsUntilASecondListingLacksItsSession(t *testing.T) {
	s := newStory(t).list().under("minimum_client_version: {desktop: '4.40'}").list("U1/1 Mac 4.20.1 home")
	want(t, "listed", s.h.BelowMinimum, "map[{outdated_client desktop 4.20}:1]")
	want(t, "missing once", s.list().h.BelowMinimum, "map[{outdated_client desktop 4.20}:1]")
	want(t, "missing twice", s.list().h.BelowMinimum, "map[]")
}
