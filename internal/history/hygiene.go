package history

import (
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
)

// This file decides which hygiene findings are news. One is news unless, within KeepFor, its user had one on the same
// product, at that release or an older one, in any session. Below a minimum, the earlier one must have been so too.

// A client can make up any number of releases, so only this many former ones are kept for a user.
const maxFormerReleases = 16

// An OutdatedRelease is the release that a hygiene finding is about.
type OutdatedRelease struct {
	Release detect.Release
	// BelowMinimum is set if the finding is in the standing count. Any other is only info, and tells nobody.
	BelowMinimum bool
}

// covers reports whether a user who is known on this release is no news on another.
func (known OutdatedRelease) covers(r OutdatedRelease) bool {
	isSameOrOlder := known.Release.Product == r.Release.Product && known.Release.Compare(r.Release) <= 0
	return isSameOrOlder && (known.BelowMinimum || !r.BelowMinimum)
}

// A FormerRelease is one on which a session of a user had a hygiene finding, and no longer has. Those that they have now are in the entries.
type FormerRelease struct {
	OutdatedRelease
	LastSeen time.Time
}

// observeHygiene returns the entries of a session's hygiene findings, and remembers the releases that it has left.
func (st *step) observeHygiene(ob *observation, found []offence) (entries []entry) {
	// A session has at most one hygiene finding of each reason.
	left := slices.Clone(ob.hygiene)
	for _, o := range found {
		if !o.Reason.Spec().Hygiene || ob.judge.Ignores(o.Finding, "", ob.endpoints, st.Now) {
			continue
		}
		e := st.newHygieneEntry(o.Finding, ob)
		now := OutdatedRelease{ob.judge.ReleaseOf(o.Reason, &ob.endpoints), o.ByPolicy}
		mayBeNews := ob.mayBeNews && ob.hasOtherDevice()
		same := slices.IndexFunc(left, func(f HygieneFinding) bool { return st.releaseOn(*ob.previous, f).Release == now.Release })
		if same >= 0 {
			// The finding keeps its age through a patch, and through a change of the policy.
			e.newsAt = min(InstantOf(left[same].NewsAt), InstantOf(st.Now))
			e.role = st.roleOf(ob.endpoints.User, left[same].Role, st.isRecent(e.newsAt))
			before := OutdatedRelease{now.Release, left[same].ByPolicy}
			mayBeNews = mayBeNews && !before.covers(now)
			if now.covers(before) {
				left = slices.Delete(left, same, same+1)
			}
		}
		if mayBeNews && !st.isKnownOn(ob.endpoints.User, now) {
			e.newsAt = ob.at
			st.Found[TeamReason{ob.endpoints.Team, o.Reason}]++
		}
		st.noteEndOfNew(e.newsAt)
		entries = append(entries, e)
	}
	// Those of a missing session were remembered when it went missing.
	if ob.wasListed {
		st.noteFormerReleases(ob.endpoints.User, *ob.previous, left)
	}
	return entries
}

func (st *step) newHygieneEntry(f detect.Finding, ob *observation) entry {
	return entry{
		position:          uint32(ob.Position),
		reason:            f.Reason,
		severity:          f.Severity,
		effectiveSeverity: ob.judge.SeverityOr(f.Reason, f.Severity),
		role:              st.Directory.Member(ob.endpoints.User).Role,
		byPolicy:          f.ByPolicy,
	}
}

// releaseOn returns the release that an earlier hygiene finding on a device was about.
func (st *step) releaseOn(device detect.Endpoint, f HygieneFinding) OutdatedRelease {
	return OutdatedRelease{st.next.Judge.ReleaseOf(f.Reason, &detect.EndpointPair{From: device, To: device}), f.ByPolicy}
}

// knownReleases has the oldest release of each product that one user had before the step, and the oldest that was below a minimum.
type knownReleases struct {
	user   string
	oldest map[productKey]OutdatedRelease
}

type productKey struct {
	product      detect.Product
	belowMinimum bool
}

func (k knownReleases) add(r OutdatedRelease) {
	key := productKey{r.Release.Product, r.BelowMinimum}
	if oldest, has := k.oldest[key]; !has || r.covers(oldest) {
		k.oldest[key] = r
	}
}

// isKnownOn reports whether a release that a user had covers this one. It
// caches the last user's releases, since a step visits each user's sessions in a row.
func (st *step) isKnownOn(user string, r OutdatedRelease) bool {
	// Sessions that name no user may belong to different people.
	if user == "" {
		return false
	}
	if st.known.user != user {
		st.loadKnown(user)
	}
	for _, known := range st.known.oldest {
		if known.covers(r) {
			return true
		}
	}
	return false
}

// loadKnown fills the cache with a user's releases.
func (st *step) loadKnown(user string) {
	st.known.user = user
	clear(st.known.oldest)
	for _, former := range st.next.FormerReleases[user] {
		st.known.add(former.OutdatedRelease)
	}
	for s := range st.before.Snapshot.OfUser(user) {
		p := st.before.pastOf(s)
		for _, f := range p.hygiene {
			st.known.add(st.releaseOn(*p.previous, f))
		}
	}
}

// noteFormerReleases remembers the releases of some findings that the previous listing had on a device, and this one lacks.
func (st *step) noteFormerReleases(user string, device detect.Endpoint, findings []HygieneFinding) {
	for _, f := range findings {
		if r := st.releaseOn(device, f); user != "" && r.Release != (detect.Release{}) {
			st.next.FormerReleases[user] = withFormer(st.next.FormerReleases[user], FormerRelease{r, earlier(st.before.at, st.Now)})
		}
	}
}

// withFormer returns a user's former releases with one more, which was seen no earlier than the others. It leaves out
// those that it makes needless, and beyond the limit the one that was seen longest ago. It does not change the given list.
func withFormer(all []FormerRelease, latest FormerRelease) []FormerRelease {
	saysAsMuch := func(a, b FormerRelease) bool { return a.covers(b.OutdatedRelease) && !a.LastSeen.Before(b.LastSeen) }
	if slices.ContainsFunc(all, func(f FormerRelease) bool { return saysAsMuch(f, latest) }) {
		return all
	}
	all = slices.DeleteFunc(slices.Clone(all), func(f FormerRelease) bool { return saysAsMuch(latest, f) })
	all = append(all, latest)
	return all[max(len(all)-maxFormerReleases, 0):]
}
