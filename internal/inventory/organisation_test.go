package inventory

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func TestAnotherOrganisationsTokenStartsANewBaselineWithoutARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tokenFile := filepath.Join(t.TempDir(), "token")
		must(t, os.WriteFile(tokenFile, []byte(slacksim.Token), 0o600))
		first := slacksim.NewOrg(1, 50)
		first.Plant(slacksim.OSChanged, 0)
		r := newRig(t, first.Data(), pagesOf(10), func(r *rig) { r.api.Token, _ = slackapi.NewToken("", tokenFile) })
		r.complete()

		second := slacksim.NewOrg(2, 60)
		for user := range 30 {
			second.Plant(slacksim.OSChanged, user)
		}
		must(t, os.WriteFile(tokenFile, []byte("xoxp-2-another"), 0o600))
		r.sim.SetToken("xoxp-2-another")
		r.sim.SetData(second.Data())
		r.sim.SetFaults(func(req slacksim.Request) slacksim.Fault {
			if req.Form.Has("cursor") {
				return slacksim.SlackError("missing_scope")
			}
			return nil
		})
		simtest.Advance(r.conf.TTL)
		want(t, "new on its pages", news(r.complete()), "")

		r.sim.SetFaults(nil)
		v := r.next(second.Data())
		want(t, "new, organisation, teams", fmt.Sprintf("%q %s %d", news(v), v.OrgID(), len(v.Activity)), `"" E0SIM000002 1`)
	})
}

func TestUnderARotatedTokenTheFileIsServedAfterOnePage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(50), stored, pagesOf(1))
		r.complete()
		r.useToken("xoxp-2-rotated")
		r.sim.SetData(numbered(51))
		r.restart()
		want(t, "sessions before Slack has answered", size(r.view()), -1)
		v := r.scrape()
		want(t, "sessions, in progress", fmt.Sprint(size(v), v.Status.InProgress), "50 true")
		simtest.Advance(5 * time.Minute)
		v = r.view()
		want(t, "sessions, opened, set aside", fmt.Sprint(size(v), v.Activity[0].Appeared, v.StoreStatus.SetAside), "51 1 0")
	})
}

func TestAnotherOrganisationsFileIsNeverTheBaseline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, slacksim.NewOrg(1, 50).Data(), stored, pagesOf(10), withWorkspaces)
		r.complete()
		theirs := r.stateFile("")

		ours := slacksim.NewOrg(2, 60)
		ours.Plant(slacksim.OSChanged, 0)
		r.useToken("xoxp-2-another")
		r.sim.SetData(ours.Data())
		simtest.Advance(5 * time.Minute)
		r.restart()
		want(t, "sessions during the listing", size(r.scrape()), -1)
		r.complete()
		v := r.complete()
		want(t, "sessions", size(v), len(ours.Sessions()))
		want(t, "new", news(v), "")
		want(t, "activity", len(v.Activity) == 1 && v.Activity[0] == Activity{Team: "E0SIM000002"}, true)
		want(t, "members", v.Directory.Len(), 60)
		want(t, "the file set aside", string(r.stateFile(".other-org-1")), string(theirs))
	})
}

func TestAnEmptyListingUnderARotatedTokenLosesNothing(t *testing.T) {
	for empties := range 4 {
		synctest.Test(t, func(t *testing.T) {
			data := fleet("4.50.0", on(1, "FreeBSD", ""), on(2, "OS X", "4.20.0"))
			r := newRig(t, data, stored)
			r.complete()
			r.useToken("xoxp-2-rotated")
			r.restart()
			for range empties {
				r.next(sessions())
			}
			r.useToken("xoxp-3-rotated")
			r.restart()
			v := r.next(data)
			want(t, "unusual, new, opened", fmt.Sprintf("%d %q %d", unusual(v), news(v), v.Activity[0].Appeared), `2 "" 0`)
			want(t, "set aside", strings.Contains(r.log(), "set aside"), false)
		})
	}
}

func TestAnEmptySnapshotStillKnowsItsOrganisation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, slacksim.NewOrg(1, 3).Data(), stored)
		r.complete()
		want(t, "sessions", size(r.next(sessions())), 0)
		r.useToken("xoxp-2-another")
		r.restart()
		ours := slacksim.NewOrg(2, 60)
		ours.Plant(slacksim.OSChanged, 0)
		v := r.next(ours.Data())
		want(t, "new, set aside", fmt.Sprintf("%q %d", news(v), v.StoreStatus.SetAside), `"" 1`)
	})
}
