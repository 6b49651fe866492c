package policy

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go4.org/netipx"
	"golang.org/x/text/encoding/unicode"
)

type folder struct {
	t   *testing.T
	dir string
}

func newFolder(t *testing.T, list string) folder {
	f := folder{t, t.TempDir()}
	f.write("policy.yml", "disallowed_networks: [tor.txt]\n")
	f.write("tor.txt", list)
	return f
}

func (f folder) path() string { return filepath.Join(f.dir, "policy.yml") }

func (f folder) write(name, text string) {
	f.t.Helper()
	if err := os.WriteFile(filepath.Join(f.dir, name), []byte(text), 0o600); err != nil {
		f.t.Fatal(err)
	}
}

func TestListsAsPeopleGetThem(t *testing.T) {
	const text = "# exits\n\n  203.0.113.7  \n198.51.100.77/24 ; SBL1\n\"2001:0DB8:0000::0001\",\n[2001:db8:1::]/48 // a note\n" +
		"::ffff:192.0.2.0/126\n::FFFF:c000:0209\nfe80::1%eth0\n10.0.0.1 - 10.0.0.2\nas 64496"
	// No two of these touch.
	ranges := strings.Fields("10.0.0.1-10.0.0.2 192.0.2.0-192.0.2.3 192.0.2.9-192.0.2.9 198.51.100.0-198.51.100.255 203.0.113.7-203.0.113.7 " +
		"2001:db8::1-2001:db8::1 2001:db8:1::-2001:db8:1:ffff:ffff:ffff:ffff:ffff fe80::1-fe80::1")
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for name, saved := range map[string]string{
		"plain": text, "CRLF": "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), "UTF-16": utf16, "a Latin-1 comment": "# f\xfcr\n" + text,
	} {
		p, err := Load(newFolder(t, saved).path(), all)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		list := p.rules.DisallowedNetworks[0]
		if got := fmt.Sprint(list.Name, " ", list.ASNs); got != "tor.txt map[64496:true]" {
			t.Errorf("%s: got %s", name, got)
		}
		for _, text := range ranges {
			r, find := netipx.MustParseIPRange(text), list.Ranges.Find
			if find(r.From()) == 0 || find(r.To()) == 0 || find(r.From().Prev()) != 0 || find(r.To().Next()) != 0 {
				t.Errorf("%s: %s is not one of its ranges", name, r)
			}
		}
	}
}

func TestABadLineIsNamedByItsNumberAlone(t *testing.T) {
	for _, line := range []string{
		"203.0.113", "203.0.113.256", "203.0.113.0/33", "203.0.113.07", "203.0.113.0/", "203.0.113.9-203.0.113.1", "203.0.113.1 203.0.113.2",
		"::ffff:203.0.113.0/24", "203.0.113.*", "<html>", "other.txt", "AS99999999999", "AS0", "64496",
	} {
		_, err := Load(newFolder(t, "# a\n\n192.0.2.1\r\n"+line+"\n").path(), all)
		if err == nil || !strings.Contains(err.Error(), `line 1: in "tor.txt", line 4: `) || strings.Contains(err.Error(), line+" ") && len(line) > 9 {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestAListsNameIsNeverAnAddress(t *testing.T) {
	f := newFolder(t, "")
	f.write("from-192.0.2.1.txt", "192.0.2.1")
	f.write("policy.yml", "disallowed_networks: [from-192.0.2.1.txt]")
	if p, err := Load(f.path(), all); err != nil || p.rules.DisallowedNetworks[0].Name != "list" {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestAReloadTakesUpAChangeButNotAFailedCopy(t *testing.T) {
	const list = "192.0.2.0/24\n198.51.100.0/24\n203.0.113.0/24\n"
	for _, tc := range []struct{ file, text, want string }{
		{"tor.txt", list, "the same"},
		{"tor.txt", strings.Replace(list, "192", "193", 1), "another"},
		{"tor.txt", list + "10.0.0.1", "another"},
		{"tor.txt", "# none today\n", "another"},
		{"tor.txt", "", "has become empty"},
		{"tor.txt", list[:27], "half-written"},
		{"tor.txt", list[:25], "half-written"},
		{"tor.txt", list + "198.18.0.0/1", "line 4: the list ends within"},
		{"tor.txt", list + "2001:db8::1/12", "line 4: the list ends within"},
		{"tor.txt", list + "198.18.0.0/1\n", "another"},
		{"tor.txt", list + "224.0.0.0/3", "another"},
		{"tor.txt", list + "10.1.2.3/8", "another"},
		{"policy.yml", "{}", "another"},
		{"policy.yml", "", "write {}"},
		{"policy.yml", "# rules\n", "write {}"},
	} {
		f := newFolder(t, list)
		before, err := Load(f.path(), all)
		if err != nil {
			t.Fatal(err)
		}
		f.write(tc.file, tc.text)
		after, err := before.Reload(f.path(), all)
		got := map[bool]string{true: "the same", false: "another"}[after == before]
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, tc.want) {
			t.Errorf("%+v: got %s", tc, got)
		}
	}
}
