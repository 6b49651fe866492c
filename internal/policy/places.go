package policy

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/language"

	"slack_session_exporter/internal/detect"
)

const needsASNs = "an AS number needs a database that has them; give one with --geoip.database"

func (p parser) readAllowedCountries(list *yaml.Node) (err error) {
	p.rules.AllowedCountries, err = readAllowed(list, "allowed_countries", readCountry)
	if err == nil && p.rules.AllowedCountries != nil && !p.has.Countries {
		return errorAt(list, "allowed_countries needs a database that has countries; give one with --geoip.database")
	}
	return err
}

// The node's text is what was typed, so NO is Norway.
func readCountry(n *yaml.Node) (string, error) {
	text, err := readText(n, "a country's two-letter code")
	if err != nil {
		return "", err
	}
	code, err := ParseCountry(text)
	if err != nil {
		return "", badValue(n, err.Error())
	}
	return code, nil
}

// ParseCountry reads a two-letter ISO code. Its error is the rest of a sentence
// that starts with the text.
func ParseCountry(text string) (string, error) {
	region, err := language.ParseRegion(text)
	region = region.Canonicalize()
	switch code := region.String(); {
	// A code that ISO only reserves has no number. Kosovo's is in use all the same.
	case err != nil, !region.IsCountry(), region.M49() == 0 && code != "XK", withdrawn(code):
		return "", errors.New("is not a country; write its two-letter ISO code, such as NL or US")
	case !strings.EqualFold(code, text):
		return "", errors.New("is not a two-letter ISO code; write " + code)
	default:
		return code, nil
	}
}

// withdrawn reports whether a code is that of a country that broke up, and so has no single successor.
func withdrawn(code string) bool { return slices.Contains(strings.Fields("AN CS NT PC SU YU"), code) }

func (p parser) readDisallowedNetworks(list *yaml.Node) error {
	var own listBuilder
	var files []*detect.NetworkList
	p.rules.DisallowedASNs = map[uint32]bool{}
	err := readList(list, "disallowed_networks", func(n *yaml.Node) error {
		networks, err := p.readNetwork(n)
		for _, network := range networks {
			switch {
			case network.ASN != 0:
				p.rules.DisallowedASNs[network.ASN] = true
			case network.Flag != 0:
				p.rules.DisallowedFlags |= network.Flag
			case network.List == nil:
				own.add(entry{network})
			case !slices.Contains(files, network.List):
				files = append(files, network.List)
			}
		}
		return err
	})
	if own.entries() > 0 {
		p.rules.DisallowedNetworks = append(p.rules.DisallowedNetworks, own.list(detect.OwnRanges))
	}
	p.rules.DisallowedNetworks = append(p.rules.DisallowedNetworks, files...)
	return err
}

// isFile reports whether a name is that of a file, which wins over a word of the policy's own.
func (p parser) isFile(name string) bool {
	_, err := os.Stat(filepath.Join(p.dir, name))
	return err == nil
}

// readNetwork reads an entry, a flag, or the name of a file of them.
func (p parser) readNetwork(n *yaml.Node) ([]detect.Network, error) {
	text, err := readText(n, "one range, AS number or file name; put an IPv6 address in quotes")
	if err != nil {
		return nil, err
	}
	networks, err := ParseNetwork(text)
	flag := detect.ParseFlag(strings.ToLower(text)) & detect.PolicyFlags
	switch {
	case flag != 0 && !p.isFile(text):
		if p.has.Flags&flag == 0 {
			return nil, errorAt(n, flag.Names()[0]+" needs a database that has this flag; give one with --geoip.database")
		}
		return []detect.Network{{Flag: flag}}, nil
	case errors.Is(err, ErrNoEntry):
		list, err := p.readListFile(n, text)
		if err != nil {
			return nil, err
		}
		return []detect.Network{{List: list}}, nil
	case err != nil:
		return nil, errorAt(n, err.Error())
	case networks[0].ASN != 0 && !p.has.ASNs:
		return nil, errorAt(n, needsASNs)
	}
	return networks, nil
}
