package policy

import (
	"errors"
	"fmt"
	"hash/maphash"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v3"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/iptable"
	"slack_session_exporter/internal/privacy"
	"slack_session_exporter/internal/textfile"
)

const (
	maxListBytes = 32 << 20
	// Each list is a look-up for every session.
	maxLists = 32
)

// A listFile is a list of networks, and what tells whether it was written whole.
type listFile struct {
	*detect.NetworkList
	digest             uint64
	entries            int
	blank, endsMidLine bool
}

var hashSeed = maphash.MakeSeed()

func digest(text string) uint64 { return maphash.String(hashSeed, text) }

func (p parser) readListFile(n *yaml.Node, name string) (*detect.NetworkList, error) {
	path := name
	if !filepath.IsAbs(path) {
		path = filepath.Join(p.dir, name)
	}
	if list := p.lists[path]; list != nil {
		return list.NetworkList, nil
	}
	if len(p.lists) == maxLists {
		return nil, errorAt(n, fmt.Sprintf("a policy can name %d list files at most; join some", maxLists))
	}
	text, err := readListText(path)
	if err != nil {
		return nil, badValue(n, "is no range or AS number, and cannot be read as a list beside the policy: "+err.Error())
	}
	list, err := parseList(filepath.Base(name), text, p.has)
	if err != nil {
		return nil, errorAt(n, "in "+quote(n)+", "+err.Error())
	}
	if list.blank {
		p.warn(n, "the list "+quote(n)+" is empty")
	}
	p.lists[path] = list
	return list.NetworkList, nil
}

// The errors leave the path out, since it may be a mistyped address.
func readListText(path string) (string, error) {
	info, err := os.Stat(path)
	var text string
	switch {
	case err != nil:
	case !info.Mode().IsRegular():
		return "", errors.New("it is not a plain file")
	case info.Size() > maxListBytes:
		return "", fmt.Errorf("it is over %d MiB", maxListBytes>>20)
	default:
		// Comments come in any code page, and entries are ASCII in all of them.
		text, err = textfile.ReadLoosely(path, maxListBytes)
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return "", failure.Err
	}
	return text, err
}

func parseList(name, text string, has Databases) (*listFile, error) {
	var b listBuilder
	number := 0
	for line := range strings.Lines(text) {
		number++
		entry := withoutComment(line)
		if entry == "" {
			continue
		}
		networks, err := ParseNetwork(entry)
		switch {
		case err != nil:
		case networks[0].ASN != 0 && !has.ASNs:
			err = errors.New(needsASNs)
		case strings.HasSuffix(line, entry) && lacksADigit(entry, networks[0].Range):
			err = errors.New("the list ends within a range's length, as if half-written; if it is whole, end it with a line break")
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		for _, network := range networks {
			b.add(network)
		}
	}
	if privacy.Scrub(name) != name {
		name = "list"
	}
	return &listFile{b.list(name), digest(text), b.entries, strings.TrimSpace(text) == "", !strings.HasSuffix(text, "\n")}, nil
}

// lacksADigit reports whether a range is what a /24 becomes when it is cut to a
// /2: vast, and with host bits set.
func lacksADigit(entry string, r netip.Prefix) bool {
	address, _, hasLength := strings.Cut(entry, "/")
	return hasLength && r.Bits() <= r.Addr().BitLen()/10 && parseAddress(address) != r.Addr()
}

// withoutComment also drops the quotes and commas of a spreadsheet's one column,
// and the marks of files that were joined.
func withoutComment(line string) string {
	for _, start := range [...]string{"#", ";", "//"} {
		line, _, _ = strings.Cut(line, start)
	}
	return strings.Trim(line, " \t\n\"',\x1a\u00a0\u200b\ufeff")
}

func (l *listFile) mayFollow(before *listFile) error {
	switch {
	case before == nil, l.entries >= before.entries:
	case l.blank:
		return fmt.Errorf("the list %q has become empty; to clear it, leave a comment in it", l.Name)
	case l.endsMidLine && !before.endsMidLine:
		return fmt.Errorf("the list %q has shrunk and ends within a line, as if half-written; if it is whole, end it with a line break", l.Name)
	}
	return nil
}

type listBuilder struct {
	ranges  iptable.Set
	asns    map[uint32]bool
	entries int
}

func (b *listBuilder) add(network detect.Network) {
	b.entries++
	if network.ASN == 0 {
		b.ranges.Add(network.Range)
		return
	}
	if b.asns == nil {
		b.asns = map[uint32]bool{}
	}
	b.asns[network.ASN] = true
}

func (b *listBuilder) list(name string) *detect.NetworkList {
	return &detect.NetworkList{Name: name, Ranges: b.ranges.Table(), ASNs: b.asns}
}
