package geo

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/maxmind/mmdbwriter/mmdbtype"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/testkit/geotest"
)

type text = mmdbtype.String

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func database(t *testing.T, record geotest.Record) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "test.mmdb")
	must(t, geotest.Write(path, map[string]geotest.Record{
		"192.0.2.0/24": record, "2001:db8::/32": record, "10.0.0.0/8": record, "100.64.0.0/10": record, "127.0.0.0/8": record, "fd00::/8": record,
	}))
	return path
}

func TestEachLayoutGivesTheSamePlace(t *testing.T) {
	want := detect.Place{Country: "NO", ASN: 174, Network: "Nett"}
	for name, records := range map[string][]geotest.Record{
		"MaxMind, in one file":  {geotest.Place("NO", 174, "Nett")},
		"MaxMind, in two files": {geotest.Place("", 174, "Nett"), geotest.Place("NO", 0, "")},
		"IPinfo Lite":           {{"country_code": text("NO"), "country": text("Norway"), "asn": text("AS174"), "as_name": text("Nett")}},
		"IPinfo":                {{"country": text("NO"), "country_name": text("Norway"), "asn": text("AS174"), "as_name": text("Nett")}},
		"MaxMind Enterprise": {{
			"country": geotest.Record{"iso_code": text("NO")}, "registered_country": geotest.Record{"iso_code": text("US")},
			"traits": geotest.Record{"autonomous_system_number": mmdbtype.Uint32(174), "autonomous_system_organization": text("Nett"), "user_type": text("business")},
		}},
		"IPinfo's systems, whose country is the owner's":    {{"asn": text("AS174"), "name": text("Nett"), "type": text("isp"), "country": text("US")}, {"country": text("NO")}},
		"IPLocate's systems, whose country is the holder's": {{"asn": text("174"), "name": text("Nett"), "org": text("Nett AS"), "country_code": text("US")}, geotest.Place("NO", 174, "Nett")},
		"systems of another layout with the holder's":       {{"asn": text("AS174"), "as_name": text("Nett"), "country_code": text("US")}, {"country_code": text("NO")}},
		"ip-location-db": {{"country_code": text("no")}, geotest.Place("", 174, "Nett"), geotest.Place("SE", 1, "Later")},
	} {
		var paths []string
		for _, record := range records {
			paths = append(paths, database(t, record))
		}
		databases, err := Open(paths)
		must(t, err)
		slices.Reverse(paths)
		reversed, err := Open(paths)
		must(t, err)
		for _, ip := range []string{"192.0.2.0", "192.0.2.255", "::ffff:192.0.2.1", "2001:DB8:0::1", "2002:c000:201::1"} {
			if got := databases.Locate(ip); got != want || reversed.Locate(ip) != want {
				t.Errorf("%s: %s is in %+v", name, ip, got)
			}
		}
		for _, ip := range []string{"", "no address", "192.0.1.255", "192.0.3.0", "2001:db9::1", "10.1.2.3", "::ffff:10.1.2.3", "100.64.0.1", "127.0.0.1", "fd00::1", "2002:a01:203::1"} {
			if got := databases.Locate(ip); got != (detect.Place{}) {
				t.Errorf("%s: %q is in %+v", name, ip, got)
			}
		}
	}
}

func TestEachLayoutGivesItsFlagsAndSaysWhichItHas(t *testing.T) {
	yes, no := mmdbtype.Bool(true), mmdbtype.Bool(false)
	for _, tc := range []struct {
		record   geotest.Record
		set, has string
	}{
		{geotest.Record{"is_anonymous": yes, "is_tor_exit_node": yes, "is_hosting_provider": yes}, "is_tor is_hosting", "is_tor is_hosting"},
		{geotest.Record{"is_anonymous_vpn": yes, "is_residential_proxy": yes}, "is_vpn is_proxy", "is_vpn is_proxy"},
		{geotest.Record{"traits": geotest.Record{"connection_type": text("Satellite"), "user_type": text("residential")}}, "is_satellite", "is_hosting"},
		{geotest.Record{"traits": geotest.Record{"connection_type": text("Cable/DSL"), "user_type": text("consumer_privacy_network")}}, "is_relay", "is_hosting"},
		{geotest.Record{"connection_type": text("Satellite")}, "is_satellite", ""},
		{geotest.Record{"is_public_proxy": yes}, "is_proxy", "is_proxy"},
		{geotest.Record{"country_code": text("NO"), "is_hosting": no, "is_satellite": yes}, "is_satellite", "countries is_hosting"},
		{geotest.Record{"is_tor": no, "is_vpn": yes, "is_proxy": no, "is_relay": yes}, "is_vpn is_relay", "is_tor is_vpn is_proxy"},
		{geotest.Record{"tor": text("true"), "vpn": text(""), "proxy": text("false"), "hosting": yes}, "is_tor is_hosting", "is_tor is_vpn is_proxy is_hosting"},
		{geotest.Record{"traits": geotest.Record{"user_type": text("hosting"), "is_tor_exit_node": yes}}, "is_tor is_hosting", "is_tor is_hosting"},
		{geotest.Record{"asn": text("AS174"), "name": text("Nett"), "type": text("hosting"), "country": text("US")}, "is_hosting", "networks is_hosting"},
	} {
		databases, err := Open([]string{database(t, tc.record)})
		must(t, err)
		set, has := strings.Join(databases.Locate("192.0.2.1").Flags.Names(), " "), strings.Join(databases.Fields().Names(), " ")
		if set != tc.set || has != tc.has {
			t.Errorf("%v: %q are set, and it has %q", tc.record, set, has)
		}
	}
}

func TestOfTwoFilesOfCountriesTheOrderOfTheFlagsChoosesNone(t *testing.T) {
	norway, sweden := database(t, geotest.Place("NO", 0, "")), database(t, geotest.Place("SE", 0, ""))
	one, err := Open([]string{norway, sweden})
	must(t, err)
	other, err := Open([]string{sweden, norway})
	must(t, err)
	if a, b := one.Locate("192.0.2.1"), other.Locate("192.0.2.1"); a != b {
		t.Errorf("got %v and %v", a, b)
	}
}

func TestAReloadAndARestartGiveTheSameCountry(t *testing.T) {
	paths := []string{database(t, geotest.Place("NO", 0, "")), database(t, geotest.Place("SE", 0, ""))}
	before, err := Open(paths)
	must(t, err)
	// The file that is asked first gains networks, and so should now be asked last.
	must(t, os.Rename(database(t, geotest.Place("DK", 174, "Nett")), before[0].Path))
	reloaded, err := before.Reload()
	must(t, err)
	restarted, err := Open(paths)
	must(t, err)
	if a, b := reloaded.Locate("192.0.2.1"), restarted.Locate("192.0.2.1"); a != b || a.Country == "DK" {
		t.Errorf("got %v after a reload, and %v after a restart", a, b)
	}
}

func TestAFileOfOver8GiBIsRefusedUnread(t *testing.T) {
	path := database(t, geotest.Place("NO", 0, ""))
	must(t, os.Truncate(path, 8<<30+1))
	if _, err := Open([]string{path}); err == nil || !strings.Contains(err.Error(), "at most 8 GiB") {
		t.Errorf("got %v", err)
	}
}

func TestWhatIsNoDatabaseIsRefusedByTheFlagsName(t *testing.T) {
	csv := filepath.Join(t.TempDir(), "a.csv")
	must(t, os.WriteFile(csv, []byte("192.0.2.0,192.0.2.255,NO\n"), 0o600))
	for path, want := range map[string]string{
		csv: "no MMDB file", t.TempDir(): "not a plain file", csv + "x": "a.csvx",
		database(t, geotest.Record{"domain": text("example.com")}): "neither countries nor", database(t, geotest.Place("ZZ", 0, "")): "neither countries nor",
	} {
		if _, err := Open([]string{path}); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "--geoip.database") {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAFileThatIsRewrittenInPlaceNeverReplacesASoundOneWithADamagedOne(t *testing.T) {
	path := database(t, geotest.Place("NO", 174, "Nett"))
	databases, err := Open([]string{path})
	must(t, err)
	reload := func(content []byte) (Databases, error) {
		must(t, os.WriteFile(path, content, 0o600))
		if databases.Locate("192.0.2.1").Country != "NO" {
			t.Fatal("the database in force followed its file")
		}
		return databases.Reload()
	}
	read := func(path string) []byte {
		content, err := os.ReadFile(path)
		must(t, err)
		return content
	}
	whole, sweden := read(path), read(database(t, geotest.Place("SE", 174, "Nett")))
	if next, err := reload(whole); err != nil || !slices.Equal(next, databases) {
		t.Errorf("the same content gave another database, or %v", err)
	}
	if next, err := reload(sweden); err != nil || next.Locate("192.0.2.1").Country != "SE" {
		t.Errorf("a change of the same size is not taken up: %v", err)
	}
	holed := slices.Clone(sweden)
	clear(holed[:len(holed)/2])
	for name, content := range map[string][]byte{
		"empty": nil, "half": sweden[:len(sweden)/2], "all but the end": sweden[:len(sweden)-20], "with a hole": holed,
		"with no networks": read(database(t, geotest.Place("SE", 0, ""))), "with no countries": read(database(t, geotest.Place("", 174, "Nett"))),
	} {
		if next, err := reload(content); err == nil || !slices.Equal(next, databases) {
			t.Errorf("%s: the one before does not hold: %v", name, err)
		}
	}
	refused := 0
	for seed := range uint64(200) {
		rng, damaged := rand.New(rand.NewPCG(seed, 0)), slices.Clone(whole)
		for range 5 {
			damaged[rng.IntN(len(damaged))] = byte(rng.Uint32())
		}
		next, err := reload(damaged)
		if next.Locate("192.0.2.1"); err != nil {
			refused++
		}
	}
	if refused < 150 {
		t.Errorf("only %d of 200 damaged files were refused", refused)
	}
}
