// Package query picks sessions out of an inventory's view, and describes them
// for people. The command, the API and the page all filter through it.
package query

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/inventory"
)

// A Param is one filter: a flag of the command, and a query parameter of the
// API and the page.
type Param struct {
	Name, Label, Help string
	// Switch is set on a filter that takes no value.
	Switch bool
	// Choices are the values that it takes, or nil for any text.
	Choices []string
	// NeedsDirectory is set on a filter that --collector.workspaces makes possible.
	NeedsDirectory bool
}

// The names of the filters.
const (
	Reason        = "reason"
	Unusual       = "unusual"
	New           = "new"
	OS            = "os"
	Client        = "client"
	ClientVersion = "client-version"
	User          = "user"
	Team          = "team"
	Workspace     = "workspace"
	Role          = "role"
)

// Params lists every filter.
var Params = []Param{
	{Name: Reason, Label: "Reason", Help: "Only sessions with a finding of this reason.", Choices: reasonNames()},
	{Name: OS, Label: "OS", Help: "Only this OS: a family, or a value as Slack spells it."},
	{Name: Client, Label: "Client", Help: "Only this class or kind of client.", Choices: detect.ClientNames()},
	{Name: ClientVersion, Label: "Client version", Help: "Only this client version; 4.51 takes in 4.51.180."},
	{Name: User, Label: "User", Help: "Only this user: an ID or, with the directory, an e-mail address."},
	{Name: Team, Label: "Team", Help: "Only sessions with this team ID."},
	{Name: Workspace, Label: "Workspace", Help: "Only members of this workspace: its ID or name.", NeedsDirectory: true},
	{Name: Role, Label: "Role", Help: "Only users in this role.", Choices: inventory.Roles, NeedsDirectory: true},
	{Name: Unusual, Label: "Unusual only", Help: "Only sessions with a finding.", Switch: true},
	{Name: New, Label: "New findings only", Help: "Only sessions with a new finding.", Switch: true},
}

func reasonNames() (names []string) {
	for _, reason := range detect.Reasons {
		names = append(names, string(reason))
	}
	return names
}

// A Filter passes the sessions that match each of its filters in at least one
// value. The zero Filter passes all.
type Filter struct {
	values url.Values
}

// Parse reads filters by name. A value may list several, with commas. A name or
// choice that it does not know is an error, since passing over it would give a
// wrong list that looks right.
func Parse(given url.Values) (Filter, error) {
	f := Filter{url.Values{}}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		at := slices.IndexFunc(Params, func(p Param) bool { return p.Name == strings.ReplaceAll(name, "_", "-") })
		if at < 0 {
			return Filter{}, fmt.Errorf("there is no filter %q; use %s", name, strings.Join(paramNames(), ", "))
		}
		for _, text := range given[name] {
			values, err := Params[at].parse(text)
			if err != nil {
				return Filter{}, err
			}
			for _, value := range values {
				f.values.Add(Params[at].Name, value)
			}
		}
	}
	return f, nil
}

func paramNames() (names []string) {
	for _, p := range Params {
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
	for value := range strings.SplitSeq(text, ",") {
		if value = strings.TrimSpace(value); value == "" {
			continue
		}
		if p.Choices != nil {
			if value = strings.ToLower(value); !slices.Contains(p.Choices, value) {
				return nil, fmt.Errorf("there is no %s %q; use %s", p.Name, value, strings.Join(p.Choices, ", "))
			}
		}
		values = append(values, value)
	}
	return values, nil
}

// Get returns the values of one filter.
func (f Filter) Get(name string) []string { return f.values[name] }

// Values returns the filter as query parameters, which the caller may add to.
func (f Filter) Values() url.Values {
	values := url.Values{}
	maps.Copy(values, f.values)
	return values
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
	for _, p := range Params {
		if p.NeedsDirectory && f.values.Has(p.Name) {
			return fmt.Errorf("filtering by %s needs the member directory of --collector.workspaces", p.Name)
		}
	}
	if slices.ContainsFunc(f.values[User], func(user string) bool { return strings.Contains(user, "@") }) {
		return errors.New("finding a user by e-mail needs the member directory of --collector.workspaces")
	}
	return nil
}
