package policy

import (
	"errors"
	"fmt"
	"hash/maphash"
	"io/fs"
	"maps"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"go4.org/netipx"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/redact"
	"slack_session_exporter/internal/textfile"
)

const (
	maxListBytes = 32 << 20
	// Each list is a look-up for every session.
	maxLists = 32
)

// counts are those of a list's entries. Private ranges are apart, since they forbid nothing.
type counts struct{ ranges, private, systems int }

func (c counts) entries() int { return c.ranges + c.private + c.systems }

// A listFile is a list of networks, with the facts that show whether it was written completely.
type listFile struct {
	*detect.NetworkList
	digest uint64
	counts
	forms                                 map[form]bool
	blank, endsMidLine, isErrorInComments bool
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
		return nil, fmt.Errorf("%w: %w", badValue(n, "is no range or AS number, and cannot be read as a list beside the policy"), err)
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

// readListText reads a list file. Its errors leave the path out, since that may be a mistyped address.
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

func parseList(name, text string, has detect.PlaceFields) (*listFile, error) {
	read := readColumnList
	isJSON := startsAsJSON.MatchString(text)
	if isJSON {
		read = readJSONList
	}
	entries, forms, err := read(text)
	hasOnlyHeading := errors.Is(err, errOnlyHeading)
	if err == nil || hasOnlyHeading {
		err = checkIsNoError(text, entries)
	}
	if err != nil {
		return nil, err
	}
	var b listBuilder
	for _, e := range entries {
		b.add(e)
	}
	switch {
	case b.systems > 0 && !has.ASNs:
		return nil, errors.New(needsASNs)
	case len(entries) == 0 && isJSON:
		return nil, errors.New("line 1: this JSON has no address, range or AS number, and may be an error message")
	}
	if redact.Personal(name) != name {
		name = "list"
	}
	list := b.list(name)
	list.IsFile = true
	return &listFile{
		NetworkList:       list,
		digest:            digest(text),
		counts:            b.counts,
		forms:             forms,
		isErrorInComments: len(entries) == 0 && errorWords.MatchString(text),
		blank:             hasOnlyHeading || strings.TrimSpace(text) == "",
		endsMidLine:       !isJSON && !strings.HasSuffix(text, "\n"),
	}, nil
}

// lacksADigit reports whether a range is what a /24 becomes when it is cut to a
// /2: vast, and with host bits set.
func lacksADigit(entry string, r netip.Prefix) bool {
	address, _, hasLength := strings.Cut(entry, "/")
	return hasLength && r.Bits() <= r.Addr().BitLen()/10 && parseAddress(address) != r.Addr()
}

type listBuilder struct {
	counts
	addresses netipx.IPSetBuilder
	asns      map[uint32]bool
}

func (b *listBuilder) add(e entry) {
	if e.isAS() {
		if b.asns == nil {
			b.asns = map[uint32]bool{}
		}
		b.asns[e[0].ASN] = true
		b.systems++
		return
	}
	for _, network := range e {
		b.addresses.AddPrefix(network.Range)
	}
	first, last := e[0].Range.Addr(), netipx.PrefixLastIP(e[len(e)-1].Range)
	isEverything := e[0].Range.Bits() == 0
	if detect.IsPublic(first) || detect.IsPublic(last) || isEverything {
		b.ranges++
	} else {
		b.private++
	}
}

func (b *listBuilder) list(name string) *detect.NetworkList {
	ranges, _ := b.addresses.IPSet() // fails only on an invalid range
	return &detect.NetworkList{Name: name, Ranges: ranges, ASNs: b.asns}
}

// Lists says what each list file gave.
func (p *Policy) Lists() (lines []string) {
	count := func(n int, what string) string {
		if n != 1 {
			what += "s"
		}
		return fmt.Sprint(n, " ", what)
	}
	for _, path := range slices.Sorted(maps.Keys(p.lists)) {
		list := p.lists[path]
		line := fmt.Sprintf("%s gives %s and %s", list.Name, count(list.ranges, "range"), count(list.systems, "AS number"))
		if list.private > 0 {
			line += fmt.Sprintf(", beside %d private or reserved that it cannot forbid", list.private)
		}
		lines = append(lines, line)
	}
	return lines
}

// HasEmptyList reports whether a list file has nothing in it, as after a failed download.
func (p *Policy) HasEmptyList() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(p.lists)), func(l *listFile) bool { return l.blank })
}
