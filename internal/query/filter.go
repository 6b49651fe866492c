// Package query picks sessions and incidents out of an inventory's view, and
// describes them for people. The commands, the API and the pages all filter through it.
package query

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/internal/policy"
)

// A Filter passes what matches each of its filters in at least one
// value. The zero Filter passes all.
type Filter struct {
	values url.Values
}

// Parse reads filters by name. A value may list several, with commas. A name or choice that it does not
// know is an error, since passing over it would give a wrong list that looks right. With an error,
// the filter has the refused values as they were typed. It is then only for a form to show.
func (params Params) Parse(given url.Values) (Filter, error) {
	f := Filter{url.Values{}}
	var first error
	for _, name := range slices.Sorted(maps.Keys(given)) {
		at := slices.IndexFunc(params, func(p Param) bool { return p.Name == strings.ReplaceAll(name, "_", "-") })
		if at < 0 {
			first = cmp.Or(first, fmt.Errorf("there is no filter %q; use %s", name, strings.Join(params.names(), ", ")))
			continue
		}
		for _, text := range given[name] {
			values, err := params[at].parse(text)
			if err != nil {
				first = cmp.Or(first, err)
				values = []string{text}
			}
			for _, value := range values {
				f.values.Add(params[at].Name, value)
			}
		}
	}
	return f, first
}

func (params Params) names() (names []string) {
	for _, p := range params {
		names = append(names, p.Name)
	}
	return names
}

func (p Param) parse(text string) (values []string, err error) {
	if p.Switch {
		switch strings.ToLower(text) {
		case "", "1", "true", "on", "yes":
			return []string{"true"}, nil
		case "0", "false", "off", "no":
			return nil, nil
		}
		return nil, fmt.Errorf("%s is true or false, not %q", p.Name, text)
	}
	for _, value := range splitAtCommas(text) {
		if err := p.check(value); err != nil {
			return nil, err
		}
		if p.Choices != nil {
			value = strings.ToLower(value)
		}
		values = append(values, value)
	}
	// Only a view shows which commas are part of a value.
	if p.known != nil && values != nil {
		return []string{strings.TrimSpace(text)}, nil
	}
	return values, nil
}

func (p Param) check(value string) error {
	lower := strings.ToLower(value)
	switch {
	case p.Choices != nil && !slices.Contains(p.Choices, lower):
		if _, isReason := detect.ParseReason(lower); isReason && p.Name == Reason {
			return fmt.Errorf("%s gives no incidents; filter the sessions by it", lower)
		}
		return fmt.Errorf("there is no %s %q; use %s", p.Name, lower, strings.Join(p.Choices, ", "))
	case p.Name == Country && lower != labelvalue.Unknown:
		if _, err := policy.ParseCountry(value); err != nil {
			return fmt.Errorf("%q %w", value, err)
		}
	case p.Name == ClientVersion && policy.LooksLikePattern(value) && !strings.ContainsFunc(strings.Trim(lower, "vx"), unicode.IsLetter):
		return fmt.Errorf("client-version takes a version or its first numbers, with no wildcard or range: 4.46 finds 4.46.100. "+
			"In place of %q, list several with commas, or set a minimum in the policy and filter by policy", value)
	case p.Name == Release:
		if _, err := detect.ParseRelease(value); err != nil {
			return fmt.Errorf("%q %w", value, err)
		}
	case p.Name == Network:
		// What does not look like a range is a network's name.
		if _, err := policy.ParseNetwork(value); err != nil && !errors.Is(err, policy.ErrNoEntry) {
			return fmt.Errorf("%q: %w", value, err)
		}
	}
	return nil
}

// Get returns the values of one filter, cut at each comma.
func (f Filter) Get(name string) (values []string) {
	for _, text := range f.values[name] {
		values = append(values, splitAtCommas(text)...)
	}
	return values
}

// hasOnly reports whether it has no other filters than the named ones.
func (f Filter) hasOnly(names ...string) bool { return len(f.Without(names...).values) == 0 }

// Values returns the filter as query parameters, which the caller may add to.
func (f Filter) Values() url.Values {
	values := url.Values{}
	maps.Copy(values, f.values)
	return values
}

// With returns the filter with the values of one replaced.
func (f Filter) With(name string, values ...string) Filter {
	all := f.Values()
	all[name] = values
	return Filter{all}
}

// OpenUnlessAsked returns the filter for open incidents, unless it names a state or an ID.
func (f Filter) OpenUnlessAsked() Filter {
	if f.values.Has(State) || f.values.Has(ID) {
		return f
	}
	return f.With(State, history.Open.String())
}

// Without returns the filter less the named ones.
func (f Filter) Without(names ...string) Filter {
	values := f.Values()
	for _, name := range names {
		values.Del(name)
	}
	return Filter{values}
}

// NeedsDirectory returns an error if the filter cannot be applied without the
// member directory.
func (f Filter) NeedsDirectory() error {
	for _, p := range shared {
		if p.NeedsDirectory && f.values.Has(p.Name) {
			return fmt.Errorf("filtering by %s needs the member directory of --collector.workspaces", p.Name)
		}
	}
	if slices.ContainsFunc(f.Get(User), isNoID) {
		return errors.New("finding a user by name or e-mail needs the member directory of --collector.workspaces")
	}
	return nil
}

var anyID = regexp.MustCompile(`^[A-Z0-9]+$`)

// isNoID reports whether a user can only be a name or an e-mail address. "Will" may be either an ID or a name.
func isNoID(user string) bool { return !policy.CanNameUser(user) && !anyID.MatchString(user) }
