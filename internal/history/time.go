package history

import "time"

// An Instant is a time in a third of the space of a time.Time. Its zero is the zero time.
type Instant int64

// InstantOf is the inverse of Time.
func InstantOf(t time.Time) Instant {
	if t.IsZero() {
		return 0
	}
	return Instant(t.UnixNano())
}

// Time returns the instant as a time.
func (i Instant) Time() time.Time {
	if i == 0 {
		return time.Time{}
	}
	return time.Unix(0, int64(i))
}

// isRecent reports whether t is set, and less than newFor ago.
func isRecent(t, now time.Time, newFor time.Duration) bool {
	return !t.IsZero() && now.Before(t.Add(newFor))
}

func (st *step) isRecent(i Instant) bool { return isRecent(i.Time(), st.Now, st.NewFor) }

// age returns the distance between t and now. A time in the future
// counts too, so that what was saved under a wrong clock also expires.
func (st *step) age(t time.Time) time.Duration { return st.Now.Sub(t).Abs() }

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
