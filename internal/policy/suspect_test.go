package policy

import (
	"fmt"
	"strings"
	"testing"
)

// exits returns a list of this many addresses, each in a line of some form.
func exits(n int, line string) (list string) {
	for i := range n {
		list += fmt.Sprintf(line+"\n", fmt.Sprint("203.0.113.", i))
	}
	return list
}

var publishersErrors = []string{
	`{"error":"rate limit exceeded","status":429,"ip":"192.0.2.1"}`,
	`{"errors":[{"detail":"Try tomorrow","source":{"ip":"192.0.2.1"}}]}`,
	`[{"statusCode":"503","client":"192.0.2.1","edge":"198.51.100.1"}]`,
	`{"success": false, "query": "192.0.2.1"}`,
	`{"status":"fail","query":"2001:db8::1"}`,
	"error: quota\nip: 192.0.2.1\n",
	"status,ip\nToo Many Requests,192.0.2.1\n",
	"Forbidden 192.0.2.1\n",
	"code=429\n192.0.2.1\n",
}

func TestAnErrorIsNoListEvenAtTheStart(t *testing.T) {
	for _, text := range publishersErrors {
		_, err := Load(newFolder(t, text).path(), all)
		if err == nil || !strings.Contains(err.Error(), "an error") || strings.Contains(err.Error(), "192.0.2") {
			t.Errorf("%q: got %v", text, err)
		}
	}
	for _, text := range []string{
		`{"result":{"ips":["192.0.2.1"]},"success":true,"errors":[],"error":null}`, "# forbidden after an error\n192.0.2.1\n",
		"Forbidden\n192.0.2.0/24\n", exits(3, "%s,too many errors"),
	} {
		if _, err := Load(newFolder(t, text).path(), all); err != nil {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestAReloadThatChangesAListsFormOrLosesNearlyAllIsRefused(t *testing.T) {
	const bare, inJSON, lost, form = "%s", `{"exit":"%s"}`, "has lost nearly all", "has changed its form"
	for _, tc := range []struct{ before, after, want string }{
		{exits(200, bare), exits(21, bare), ""},
		{exits(200, bare), exits(20, bare), lost},
		{exits(5, bare), "192.0.2.1\n", lost},
		{exits(200, bare), "# come back tomorrow\n", lost},
		{exits(3, bare), "# none today\n", ""},
		{exits(3, bare), "# ERROR: too many requests\n", "an error"},
		{"# none today\n", exits(3, inJSON), ""},
		{exits(3, bare), `{"msg":"slow down","you":"192.0.2.1"}`, form},
		{exits(3, inJSON), `{"msg":"slow down","you":"192.0.2.1"}`, form},
		{exits(3, inJSON), exits(2, inJSON) + `{"net":"192.0.2.0/24"}`, ""},
		{exits(3, bare), "client 192.0.2.1\n", form},
		{exits(3, bare), exits(3, bare) + "192.0.2.1 ours\n", ""},
		{exits(200, bare), exits(200, inJSON), form},
		{"64496\n64499\n", "192.0.2.1\n", form},
	} {
		f := newFolder(t, tc.before)
		before, err := Load(f.path(), all)
		if err != nil {
			t.Fatal(err)
		}
		f.write("tor.txt", tc.after)
		_, err = before.Reload(f.path(), all)
		saysHow := strings.Contains(fmt.Sprint(err), tc.want) && strings.Contains(fmt.Sprint(err), "restart the exporter")
		if (err == nil) != (tc.want == "") || err != nil && !saysHow {
			t.Errorf("%.40q and then %.60q: got %v, want %s", tc.before, tc.after, err, tc.want)
		}
	}
}
