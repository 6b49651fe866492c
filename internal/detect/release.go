package detect

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// A Product is an OS family or a kind of client. Only one of its fields is set.
type Product struct {
	Family string
	Kind   Kind
}

func (p Product) String() string { return cmp.Or(p.Family, p.Kind.String()) }

// Reason returns that of the finding on an old version of the product.
func (p Product) Reason() Reason {
	if p.Family != "" {
		return OutdatedOS
	}
	return OutdatedClient
}

// A Release is a product with the numbers that name it: ios 16, windows 11, macos 10.15, desktop 4.20 or firefox 140.
// It stands for all of its patches, so two versions are of one release if their Releases are equal. The zero value is none.
type Release struct {
	Product
	// Minor is 0 where the major alone names the release.
	Major, Minor int32
}

// ReleaseOf returns the release that a version of the product belongs to.
func (p Product) ReleaseOf(v Version) Release {
	r := Release{Product: p, Major: v.part[0]}
	switch {
	case p.Family == Windows && v.Major() == 10 && v.Build() >= firstBuildOfWindows11:
		r.Major = 11
	case r.hasMinor():
		r.Minor = v.part[1]
	}
	return r
}

// hasMinor reports whether the name has a second number. Windows 7 is 6.1, and macOS was 10 for twenty years.
func (r Release) hasMinor() bool {
	return r.Kind.isApp() || r.Family == Windows && r.Major < 10 || r.Family == MacOS && r.Major == 10
}

// HasName reports whether the release can be printed. The name of an OS of no known family is text that a client chose.
func (r Release) HasName() bool { return IsKnownFamily(r.Family) || r.Kind.comparable() }

// String returns the release's name, or the empty string if it has none.
func (r Release) String() string {
	if !r.HasName() {
		return ""
	}
	return r.Product.String() + " " + r.Number()
}

// Number returns the name without the product.
func (r Release) Number() string {
	switch {
	case r.Kind.isMobileApp():
		return fmt.Sprintf("%d.%02d", r.Major, r.Minor)
	case r.hasMinor():
		return fmt.Sprintf("%d.%d", r.Major, r.Minor)
	}
	return strconv.Itoa(int(r.Major))
}

// Compare orders releases by product, and those of one product from old to new.
func (r Release) Compare(s Release) int {
	return cmp.Or(cmp.Compare(r.Family, s.Family), cmp.Compare(r.Kind, s.Kind), cmp.Compare(r.Major, s.Major), cmp.Compare(r.Minor, s.Minor))
}

var errNoRelease = errors.New("is not a release; write an OS family or a kind of client with its number, as an alert does: " +
	"ios 16, macos 10.15, windows 11, desktop 4.20, ios_app 25.06, android_app 25.06, chromium 143, firefox 140 or safari 18")

// ParseRelease is the inverse of String, in any letter case. It refuses what is wider or narrower than
// a release. Its error is the rest of a sentence that starts with the text, and does not repeat that.
func ParseRelease(text string) (Release, error) {
	name, number := cutNumber(text)
	product, isProduct := parseProduct(name)
	written, exact := ParseVersion(number)
	hasSign := strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsSpace(r) && r != '_' })
	if !isProduct || !exact || hasSign {
		return Release{}, errNoRelease
	}
	v, _ := ParseOSVersion(product.Family, number)
	r := product.ReleaseOf(v)
	numbers := int8(1)
	if r.hasMinor() {
		numbers = 2
	}
	switch {
	case written.n < numbers && r.Family == Windows:
		return Release{}, errors.New("is not a release; before windows 10, write both numbers that the system reports, such as windows 6.1 for Windows 7")
	case written.n < numbers:
		return Release{}, fmt.Errorf("is more than one release; add its second number, as in %s.12", product.String()+" "+number)
	case written.n > numbers:
		return Release{}, fmt.Errorf("is only a part of a release; write %s, which stands for all of its patches", r)
	case product.Family != "" && !namesWholeFamily(name):
		return Release{}, fmt.Errorf("is only a part of a release; write %s, which stands for all of that family", r)
	}
	return r, nil
}

// cutNumber splits "OS X 10.15" before its first digit.
func cutNumber(text string) (name, number string) {
	at := strings.IndexAny(text, "0123456789")
	if at < 0 {
		at = len(text)
	}
	return strings.ToLower(strings.TrimSpace(text[:at])), strings.TrimSpace(text[at:])
}

func parseProduct(name string) (p Product, ok bool) {
	if kind := ParseKind(strings.ReplaceAll(name, " ", "_")); kind.comparable() {
		return Product{Kind: kind}, true
	}
	family, known := Family(name)
	return Product{Family: family}, known
}

// ReleaseOf returns the release that a hygiene reason is about: that of the session's OS, or that of its client.
// It returns none if the session does not show that version.
func (f *fleet) ReleaseOf(reason Reason, s *EndpointPair) Release {
	now := s.To.Profile
	switch family := f.Resolve(now.Family); {
	case reason == OutdatedClient && now.Kind.comparable() && !hasBorrowedVersion(s):
		return now.clientRelease()
	case reason == OutdatedOS && family != "" && !hidesOSVersion(s) && now.osVersion.namesRelease(family):
		return Product{Family: family}.ReleaseOf(now.osVersion)
	}
	return Release{}
}

func (p *Profile) clientRelease() Release { return Product{Kind: p.Kind}.ReleaseOf(p.version) }

// namesRelease reports whether a version of an OS says which release it is. Windows 10.0 with no build may be Windows 11.
func (v Version) namesRelease(family string) bool {
	lacksBuild := family == Windows && v.Major() == 10 && v.n < 3
	return v.n > 0 && !lacksBuild
}
