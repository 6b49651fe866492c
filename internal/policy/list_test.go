package policy

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go4.org/netipx"
	"golang.org/x/text/encoding/unicode"

	"slack_session_exporter/internal/detect"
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
			r, find := netipx.MustParseIPRange(text), list.Ranges.Contains
			if !find(r.From()) || !find(r.To()) || find(r.From().Prev()) || find(r.To().Next()) {
				t.Errorf("%s: %s is not one of its ranges", name, r)
			}
		}
	}
}

func TestABadLineIsNamedByItsNumberAlone(t *testing.T) {
	for _, line := range []string{
		"203.0.113", "203.0.113.256", "203.0.113.0/33", "203.0.113.07", "203.0.113.0/", "203.0.113.9-203.0.113.1", "203.0.113.2 203.0.113.1",
		"::ffff:203.0.113.0/24", "203.0.113.*", "<html>", "other.txt", "AS99999999999", "AS0", "64496",
	} {
		_, err := Load(newFolder(t, "# a\n\n192.0.2.1\r\n"+line+"\n").path(), all)
		if err == nil || !strings.Contains(err.Error(), `line 1: in "tor.txt", line 4: `) || strings.Contains(err.Error(), line+" ") && len(line) > 9 {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestListsAsTheirPublishersShipThem(t *testing.T) {
	for text, want := range map[string]string{
		"ExitNode 00AA\nPublished 2026-01-01 00:00:00\nExitAddress 192.0.2.7 2026-01-01 01:10:00\nExitNode 00BB\nLastStatus 2026-01-01 01:00:00\nExitAddress 192.0.2.9 2026-01-01 01:10:00\n": "192.0.2.7/32 192.0.2.9/32",
		"# feed\n192.0.2.0/27,NL,NL-NH,Town,\n2001:db8:7::/48,DE,,,\n":                    "192.0.2.0/27 2001:db8:7::/48",
		"Start\tEnd\tNetblock\tAttacks\n192.0.2.0\t192.0.2.127\t25\t12\n":                 "192.0.2.0/25",
		"sep=;\nname;from;to\nBig Corp;192.0.2.0;192.0.2.3\n;;\n":                         "192.0.2.0/30",
		`"192.0.2.0","192.0.2.3","NL","DNS 198.51.100.1 Inc"` + "\n":                      "192.0.2.0/30",
		"192.0.2.0 255.255.255.0\n":                                                       "192.0.2.0/24",
		"192.0.2.7\t9\n192.0.2.64\t26\n":                                                  "192.0.2.7/32 192.0.2.64/32",
		"192.0.2.7:8080\n[2001:db8::1]:443\n":                                             "192.0.2.7/32 2001:db8::1/128",
		"seen,ip,asn,url\n2026-01-01T01:00:00Z,192.0.2.7,AS64496,https://example.com/a\n": "192.0.2.7/32",
		"deny 192.0.2.0/24;\nrelay1 198.51.100.1 2001:db8::1\n":                           "192.0.2.0/24 198.51.100.1/32 2001:db8::1/128",
		"0\n64496\n64499": "AS64496 AS64499",

		"ip,B\xfcro\n192.0.2.7,K\xf6ln # \xe9\n192.0.2.9,\"K\xf6ln\"\n":       "192.0.2.7/32 192.0.2.9/32",
		"[{\"ip\": \"192.0.2.7\", \"note\": \"K\xf6ln\"}]":                    "192.0.2.7/32",
		"ip,note\n192.0.2.7,\"seen by our gateway\n192.0.2.1\"\n192.0.2.9,\n": "192.0.2.7/32 192.0.2.9/32",
		"192.0.2.7; \"ticket #5\n\n192.0.2.1\nAS64496\" ;x\n192.0.2.9\n":      "192.0.2.7/32 192.0.2.9/32",
		"\"a \"\"\n192.0.2.1\n\"\"\"\t192.0.2.7\n\"b # c\"\t192.0.2.9\n":      "192.0.2.7/32 192.0.2.9/32",
		`192.0.2.7,"the ""lab"", 192.0.2.1, // x"` + "\n":                     "192.0.2.7/32",
		"ip,\"our\nnote\"\n192.0.2.7,5\" disk # a,\"b\n192.0.2.9,7\"\n":       "192.0.2.7/32 192.0.2.9/32",
		"\"192.0.2.7 # a, b\"\n\"#old\",\"192.0.2.1\"\n\"192.0.2.9\"\n":       "192.0.2.7/32 192.0.2.9/32",
		"AS64496 OOO \"Firm\nAS64497 x\nAS64499 Firm\"\n":                     "AS64496 AS64497 AS64499",

		"Rank,ASN,Entity\n1,64499,\"Example, 3\"\n2, 64496, Level 3\n":  "AS64496 AS64499",
		"64496 Example Hosting\n64499 Other\n":                          "AS64496 AS64499",
		"AS64496 ; NL | AS64497 Example\nAS64499,AS64498 Holdings,12\n": "AS64496 AS64499",
		`{"version":"8.0","relays":[{"nickname":"AS64497","version":"1.4.8.12","exit_addresses":["192.0.2.7"]},{"version":"0.4.9.1-alpha","or_addresses":["192.0.2.9:443"]}]}`: "192.0.2.7/32 192.0.2.9/32",
		`{"asn":64496,"asname":"AS64999","description":"AS64998"}`:                                           "AS64496",
		`{"byName": {"a": ["192.0.2.7"]}, "versions": ["1.4.8.12"]}`:                                         "192.0.2.7/32",
		"ip,Tor version\n192.0.2.7,1.4.8.12\nip,Tor version\n192.0.2.9,0.4.9.1-alpha\n":                      "192.0.2.7/32 192.0.2.9/32",
		"ASN\tAS name\n64496\tAS64999\n":                                                                     "AS64496",
		"[64496, 64499]":                                                                                     "AS64496 AS64499",
		`{"asn":64496,"cc":"US"}` + "\n" + `{"type":"metadata","timestamp":1767225600,"size":5}`:             "AS64496",
		`{"changeNumber": 64497, "values": [{"id": 3, "p": {"prefixes": ["192.0.2.4/30"]}}]}`:                "192.0.2.4/30",
		`{"createDate": "2026-01-01-00-00-00", "v": "1.2.3", "prefixes": [{"ipv6Prefix": "2001:db8::/48"}]}`: "2001:db8::/48",
		`[{"ip": "192.0.2.7", "port": 443, "as_number": 64496, "as": {"asn": "AS64496"}}]`:                   "192.0.2.7/32",
		`[{"startIp": "192.0.2.0", "endIp": "192.0.2.3"}, {"last_ip": "192.0.2.9"}]`:                         "192.0.2.0/30 192.0.2.9/32",
		`{"192.0.2.7": {"asn": 64497}, "AS64496": 3}`:                                                        "192.0.2.7/32 AS64496",
		`{"entries": ["AS64496", "192.0.2.7"]}`:                                                              "192.0.2.7/32 AS64496",
	} {
		p, err := Load(newFolder(t, text).path(), all)
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		list := p.rules.DisallowedNetworks[0]
		got := fmt.Sprint(list.Ranges.Prefixes())
		got = got[1 : len(got)-1]
		for _, asn := range slices.Sorted(maps.Keys(list.ASNs)) {
			got += fmt.Sprint(" AS", asn)
		}
		if strings.TrimSpace(got) != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

func TestAListThatIsCutOrCouldMeanTwoThingsIsRefusedWithLineAndReason(t *testing.T) {
	for text, want := range map[string]string{
		"<!doctype html>\n<p>Your IP:\n192.0.2.1\n":                    "line 1: this is HTML",
		"Rate limit exceeded for 192.0.2.1\n":                          "line 1: this is a sentence",
		"429 Too Many Requests\n":                                      "line 1: this may be the status",
		"404: Not Found":                                               "line 1: it is no address",
		`{"error": "try later", "code": 429}`:                          "line 1: this JSON has no address",
		"{\"prefixes\": [\n\"192.0.2.0/24\",\n\"198.51":                "line 3: its JSON is cut off",
		"{\"cidr\": \"192.0.2.0/24\"}\n{\"cidr\": \"192.0.2.0/33\"}\n": "line 2: this address or range is not valid",
		"{\"cidr\": \"192.0.2.0/24\"}\nBad Gateway\n":                  "line 2: its JSON is cut off",
		`{"prefix": "192.0.2.0/24", "asns": [64496]}`:                  "line 1: this has a list of AS numbers beside ranges",
		"192.0.2.7,a\n192.0.2.9,\"seen by\n192.0.2.1\n":                "line 2: a quote opens here",
		"192.0.2.7,\"a\n192.0.2.8,b\n192.0.2.9,\"c\n":                  "line 1: a quote opens here",
		"192.0.2.7,\"a\nb\"\n192.0.2.256,c\n":                          "line 3: this address or range is not valid",
		"\"192.0.2.7\n192.0.2.9\"\n":                                   "line 1: this address or range is not valid",
		"\xa0192.0.2.7\n192.0.2.9\n":                                   "line 1: this address or range is not valid",
		"192.0.2.7\nAS64496\xa0\n":                                     "line 2: this address or range is not valid",
		"Not Found\n":                                                  "line 1: it is no address",
		"error,access denied\n":                                        "line 1: it is no address",
		"ip,note\n192.0.2,a\n":                                         "line 2: this address or range is not valid",
		"64496\n644":                                                   "line 2: the list ends within a line",
		"# ranges\n203":                                                "line 2: the list ends within a line",
		"Start,End,Count\n192.0.2.0,192.0.2.1":                         "line 2: the list ends within a line",
		"64496 12\n64499 7\n":                                          "line 1: of these numbers",
		"id,name\n1,Example\n":                                         "line 1: no column is named ASN",
		"64496\n1767225600\n":                                          "line 2: this number is too large",
		"192.0.2.0 24\n198.51.100.128 25\n":                            "line 1: the number after each address",
		"192.0.2.1,NL,198.51.100.1\n":                                  "line 1: of these addresses",
		"192.0.2.1,203.0.113.1\n198.51.100.1,192.0.2.1\n":              "line 1: these two addresses are no start and end",
		"192.0.2.0\t192.0.2.256\n":                                     "line 1: this address or range is not valid",
		"192.0.2.0\t192.0.2\t3\n":                                      "line 1: this address or range is not valid",
		"192.0.2.7\t9\n192.0.2.9":                                      "line 2: the list ends within a line",
		"Node a\nExit 192.0.2.7 today\nNode b\nExi":                    "line 4: the list ends within a line",
		"Node a\nExit 192.0.2.7\nNode b\nExit none\n":                  "line 4: it is no address",
	} {
		_, err := Load(newFolder(t, text).path(), all)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "192.0.2") {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestAListSaysWhatItGaveAndOnlyThePolicyItselfForbidsPrivateAddresses(t *testing.T) {
	f := newFolder(t, "0.0.0.0/8\n10.0.0.0/8\n100.64.0.0/10\n127.0.0.0/8\n192.0.0.0/8\n::/0\nAS64496\n")
	f.write("policy.yml", "disallowed_networks: [tor.txt, 10.9.0.0/16]")
	p, err := Load(f.path(), all)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(p.Lists()); got != "[tor.txt gives 2 ranges and 1 AS number, beside 4 private or reserved that it cannot forbid]" {
		t.Errorf("got %s", got)
	}
	judge := new(detect.Census).Judge(p.rules)
	for ip, want := range map[string]int{
		"0.0.0.0": 0, "10.1.0.1": 0, "100.64.0.1": 0, "127.0.0.1": 0, "192.168.0.1": 0, "::": 0, "::1": 0, "fd00::1": 0, "192.0.2.1": 1, "2001:db8::1": 1, "10.9.0.1": 1,
	} {
		if got := judge.Places(&detect.Endpoint{IP: ip}); len(got) != want {
			t.Errorf("%s gives %v", ip, got)
		}
	}
}

func TestAFlagNeedsADatabaseThatHasItUnlessItIsAListsName(t *testing.T) {
	f := newFolder(t, "")
	f.write("is_vpn", "192.0.2.1\n")
	for policy, want := range map[string]string{
		"disallowed_networks: [is_tor, is_vpn]": "<nil>", "ignore: [{network: IS_TOR}]": "<nil>",
		"disallowed_networks: [is_proxy]": "line 1: is_proxy needs a database", "ignore: [{network: is_hosting}]": "line 1: is_hosting needs a database",
	} {
		if _, err := Parse(policy, f.dir, detect.PlaceFields{Flags: detect.Tor}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v", policy, err)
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

func TestAListWithOnlyAHeadingIsEmpty(t *testing.T) {
	for _, text := range []string{"", "ip,note\n", "ip", "# today\nIP Address\n", "sep=;\nVon;Bis;B\xfcro\n;;\n", "\"ASN\",\"Entity\"\r\n", "dst_ip\tipv6\n"} {
		f := newFolder(t, text)
		p, err := Load(f.path(), all)
		if err != nil || !p.HasEmptyList() || !strings.Contains(fmt.Sprint(p.Warnings), "is empty") {
			t.Fatalf("%q: got %+v, %v", text, p, err)
		}
		f.write("tor.txt", "ip,note\n192.0.2.1,ours\n")
		filled, err := p.Reload(f.path(), all)
		if err != nil || filled.HasEmptyList() {
			t.Fatalf("%q, and then an entry: %v", text, err)
		}
		f.write("tor.txt", text)
		if _, err := filled.Reload(f.path(), all); !strings.Contains(fmt.Sprint(err), "has become empty") {
			t.Errorf("an entry, and then %q: got %v", text, err)
		}
	}
}
