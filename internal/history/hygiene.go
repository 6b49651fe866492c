package history

import (
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
)

// This file decides which hygiene findings are news. One is news unless, within KeepFor, its
// user had one on the same product, at that release or an older one, in any session.

// A client can make up any number of releases, so only this many former ones are kept for a user.
const maxFormerReleases = 16

// A FormerRelease is one on which a session of a user had a hygiene finding, and no longer has. Those that they have now are in the entries.
type FormerRelease struct {
	Release  detect.Release
	LastSeen time.Time
}

// covers reports whether a user who is known on one release is no news on another.
func covers(known, r detect.Release) bool { return known.Product == r.Product && known.Compare(r) <= 0 }

// observeHygiene returns the entries of a session's hygiene findings, and remembers the releases that it has left.
func (st *step) observeHygiene(ob *observation, found []offence) (entries []entry) {
	// A session has at most one hygiene finding of each reason.
	left := slices.Clone(ob.hygiene)
	for _, o := range found {
		if !o.Reason.Spec().Hygiene || ob.judge.Ignores(o.Finding, "", ob.endpoints, st.Now) {
			continue
		}
		e, release := st.newHygieneEntry(o.Finding, ob), ob.judge.ReleaseOf(o.Reason, &ob.endpoints)
		same := slices.IndexFunc(left, func(f HygieneFinding) bool { return st.releaseOn(*ob.previous, f.Reason) == release })
		switch {
		case same >= 0:
			// The finding keeps its age through a patch.
			e.newsAt = min(InstantOf(left[same].NewsAt), InstantOf(st.Now))
			e.role = st.roleOf(ob.endpoints.User, left[same].Role, st.isRecent(e.newsAt))
			left = slices.Delete(left, same, same+1)
		case ob.mayBeNews && ob.hasOtherDevice() && !st.isKnownOn(ob.endpoints.User, release):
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
func (st *step) releaseOn(device detect.Endpoint, reason detect.Reason) detect.Release {
	return st.next.Judge.ReleaseOf(reason, &detect.EndpointPair{From: device, To: device})
}

// knownReleases are those that one user had before the step, less any that an older one covers.
type knownReleases struct {
	user     string
	releases []detect.Release
}

func (k *knownReleases) cover(r detect.Release) bool {
	return slices.ContainsFunc(k.releases, func(known detect.Release) bool { return covers(known, r) })
}

func (k *knownReleases) add(r detect.Release) {
	if !k.cover(r) {
		k.releases = append(slices.DeleteFunc(k.releases, func(newer detect.Release) bool { return covers(r, newer) }), r)
	}
}

// isKnownOn reports whether a user was known to be on a release or an older one. It
// caches the last user's releases, since a step visits each user's sessions in a row.
func (st *step) isKnownOn(user string, r detect.Release) bool {
	// Sessions that name no user may belong to different people.
	if user == "" {
		return false
	}
	if st.known.user != user {
		st.known = knownReleases{user: user}
		for _, former := range st.next.FormerReleases[user] {
			st.known.add(former.Release)
		}
		for s := range st.before.Snapshot.OfUser(user) {
			p := st.before.pastOf(s)
			for _, f := range p.hygiene {
				st.known.add(st.releaseOn(*p.previous, f.Reason))
			}
		}
	}
	return st.known.cover(r)
}

// noteFormerReleases remembers the releases of some findings that the previous listing had on a device, and this one lacks.
func (st *step) noteFormerReleases(user string, device detect.Endpoint, findings []HygieneFinding) {
	for _, f := range findings {
		if release := st.releaseOn(device, f.Reason); release != (detect.Release{}) {
			st.next.FormerReleases[user] = withFormer(st.next.FormerReleases[user], FormerRelease{release, earlier(st.before.at, st.Now)})
		}
	}
}

// withFormer returns a user's former releases with one more, which was seen no earlier than the others. It leaves out
// those that it makes needless, and beyond the limit the one that was seen longest ago. It does not change the given list.
func withFormer(all []FormerRelease, latest FormerRelease) []FormerRelease {
	saysAsMuch := func(a, b FormerRelease) bool { return covers(a.Release, b.Release) && !a.LastSeen.Before(b.LastSeen) }
	if slices.ContainsFunc(all, func(f FormerRelease) bool { return saysAsMuch(f, latest) }) {
		return all
	}
	all = slices.DeleteFunc(slices.Clone(all), func(f FormerRelease) bool { return saysAsMuch(latest, f) })
	all = append(all, latest)
	return all[max(len(all)-maxFormerReleases, 0):]
}
