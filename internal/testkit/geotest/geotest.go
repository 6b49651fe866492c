// Package geotest builds MMDB files for tests and benchmarks.
package geotest

import (
	"bytes"
	"net"
	"os"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"
)

// A Record is what a database says of a range.
type Record = mmdbtype.Map

// Place is a record in MaxMind's layout, without the fields that are zero.
func Place(country string, asn uint32, network string) Record {
	r := Record{}
	if country != "" {
		r["country"] = Record{"iso_code": mmdbtype.String(country), "names": Record{"en": mmdbtype.String("A name")}}
	}
	if asn != 0 {
		r["autonomous_system_number"] = mmdbtype.Uint32(asn)
		r["autonomous_system_organization"] = mmdbtype.String(network)
	}
	return r
}

// Write writes a database of ranges in place, as a careless updater would.
func Write(path string, ranges map[string]Record) error {
	tree, err := mmdbwriter.New(mmdbwriter.Options{DatabaseType: "Test", IncludeReservedNetworks: true})
	if err != nil {
		return err
	}
	for text, record := range ranges {
		_, network, err := net.ParseCIDR(text)
		if err == nil {
			err = tree.Insert(network, record)
		}
		if err != nil {
			return err
		}
	}
	var content bytes.Buffer
	if _, err := tree.WriteTo(&content); err != nil {
		return err
	}
	return os.WriteFile(path, content.Bytes(), 0o600)
}
