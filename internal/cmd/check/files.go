package check

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/geo"
	"slack_session_exporter/internal/policy"
	"slack_session_exporter/internal/state"
)

func (r *report) tokenFile(path string) {
	// Windows has no such mode, and a missing file has already been reported.
	if info, err := os.Stat(path); err == nil && runtime.GOOS != "windows" && info.Mode().Perm()&0o004 != 0 {
		r.line(warn, "token", fmt.Sprintf("%s has the mode %04o, which lets everyone read it; give it the exporter's group, and run chmod 640 on it", path, info.Mode().Perm()))
	}
}

func (r *report) databases(paths []string) (databases geo.Databases) {
	for _, path := range paths {
		db, err := geo.OpenDatabase(path)
		if err != nil {
			r.line(fail, "geoip", withFix(err, path, reading).Error())
			continue
		}
		databases = append(databases, db)
		verdict, age := ok, max(time.Since(db.Built), 0)
		if age > geo.OldAfter {
			verdict = warn
		}
		r.line(verdict, "geoip", fmt.Sprintf("%s is of the type %s, has %s, and is %d days old", path, db.Type, inWords(db.Fields()), age/(24*time.Hour)))
	}
	r.families(databases)
	r.countries(databases)
	switch {
	case !databases.HasCountries():
		r.line(skip, "travel", "with no --geoip.database of countries, impossible_travel is off, so a thief who copies the User-Agent is not found")
	case !databases.HasASNs():
		r.line(warn, "travel", "with no --geoip.database of networks, a user's own VPN raises impossible_travel for each country that it has an exit in, and each of its networks needs an ignore line")
	}
	return databases
}

func (r *report) countries(databases geo.Databases) {
	var paths []string
	for _, db := range databases.Ranked() {
		if db.Fields().Countries {
			paths = append(paths, db.Path)
		}
	}
	if paths != nil {
		r.line(ok, "geoip", "the countries come from "+strings.Join(paths, ", and where that has none, from "))
	}
}

func inWords(known detect.PlaceFields) string {
	names := known.Names()
	if len(names) < 2 {
		return cmp.Or(strings.Join(names, ""), "relays or satellites")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// families warns of what the databases have for IPv4 or IPv6 alone.
func (r *report) families(databases geo.Databases) {
	var ipv4, ipv6 detect.PlaceFields
	for _, db := range databases {
		ipv4 = ipv4.With(db.IPv4)
		ipv6 = ipv6.With(db.IPv6)
	}
	warnOf := func(family string, lacking detect.PlaceFields) {
		if len(lacking.Names()) > 0 {
			r.line(warn, "geoip", fmt.Sprintf("no database has %s for %s, so no %[2]s session is judged by that; add a file for %[2]s", inWords(lacking), family))
		}
	}
	warnOf("IPv4", ipv6.Without(ipv4))
	warnOf("IPv6", ipv4.Without(ipv6))
}

func (r *report) policy(path string, databases geo.Databases) {
	if path == "" {
		r.line(ok, "policy", "none given, so sessions are judged against the fleet alone")
		return
	}
	p, err := policy.Load(path, databases.Fields())
	r.result("policy", withFix(err, path, reading), path+" is valid")
	if err == nil {
		for _, list := range p.Lists() {
			r.line(ok, "list", list)
		}
		for _, warning := range append(p.Advice(time.Now()), p.Warnings...) {
			r.line(warn, "policy", warning)
		}
	}
}

func (r *report) storage(dir string) {
	if dir == "" {
		return
	}
	if err := state.CanWrite(dir); err != nil {
		r.line(fail, "storage", withFix(err, dir, writing).Error())
		return
	}
	if _, err := state.Read(dir); err != nil && !errors.Is(err, fs.ErrNotExist) {
		r.line(warn, "storage", "the state file would be set aside: "+err.Error())
		return
	}
	r.line(ok, "storage", dir+" can be written")
}
