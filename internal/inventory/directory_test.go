package inventory

import (
	"strings"
	"testing"
	"testing/synctest"

	"slack_session_exporter/slackapi"
)

func TestTheLogWarnsOnceOfADirectoryThatKnowsHardlyAnyOfTheUsers(t *testing.T) {
	for member, warnings := range map[string]int{"W1": 1, "U1": 0} {
		synctest.Test(t, func(t *testing.T) {
			data := sessions(on(1, "OS X", "4.52.1"), on(2, "OS X", "4.52.1"))
			data.Users = []slackapi.User{{ID: member}}
			r := newRig(t, data, withWorkspaces)
			r.complete()
			r.next(data)
			want(t, "warnings", strings.Count(r.log(), "the directory knows only"), warnings)
		})
	}
}
