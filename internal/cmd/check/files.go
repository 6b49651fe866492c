package check

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"time"

	"slack_session_exporter/internal/criteria"
	"slack_session_exporter/internal/geo"
	"slack_session_exporter/internal/policy"
	"slack_session_exporter/internal/state"
)

// Addresses change hands, and the databases come out at least monthly.
const oldDatabaseDays = 90

func (r *report) tokenFile(path string) {
	// Windows has no such mode, and a file that is missing has had its line.
	if info, err := os.Stat(path); err == nil && runtime.GOOS != "windows" && info.Mode().Perm()&0o004 != 0 {
		r.line(warn, "token", fmt.Sprintf("%s has the mode %04o, which lets everyone read it; give it the exporter's group, and run chmod 640 on it", path, info.Mode().Perm()))
	}
}

func (r *report) databases(paths []string) (atlas geo.Atlas) {
	for _, path := range paths {
		db, err := geo.OpenDatabase(path)
		if err != nil {
			r.line(fail, "geoip", err.Error())
			continue
		}
		atlas = append(atlas, db)
		has := "countries and networks"
		if !db.ASNs {
			has = "countries"
		} else if !db.Countries {
			has = "networks"
		}
		verdict, days := ok, max(int(time.Since(db.Built).Hours()/24), 0)
		if days > oldDatabaseDays {
			verdict = warn
		}
		r.line(verdict, "geoip", fmt.Sprintf("%s is of the type %s, has %s, and is %d days old", path, db.Type, has, days))
	}
	switch {
	case !atlas.HasCountries():
		r.line(skip, "travel", "with no --geoip.database of countries, impossible_travel is off, so a thief who copies the User-Agent is not found")
	case !atlas.HasASNs():
		r.line(warn, "travel", "with no --geoip.database of networks, impossible_travel cannot tell a user's own VPN, and warns for each of its exits")
	}
	return atlas
}

func (r *report) policy(path string, atlas geo.Atlas) {
	if path == "" {
		r.line(ok, "policy", "none given, so sessions are judged against the fleet alone")
		return
	}
	p, err := policy.Load(path, criteria.Databases(atlas))
	r.result("policy", err, path+" is valid")
	if err == nil {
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
		r.line(fail, "storage", err.Error())
		return
	}
	if _, err := state.Read(dir); err != nil && !errors.Is(err, fs.ErrNotExist) {
		r.line(warn, "storage", "the state file would be set aside: "+err.Error())
		return
	}
	r.line(ok, "storage", dir+" can be written")
}
