package collector

import (
	"cmp"
	"errors"
	"strings"
	"time"

	"github.com/go-kit/log"
)

// The values of the Options that are unset, and of the exporter's flags.
const (
	DefaultTTL           = 5 * time.Minute
	DefaultMaxAge        = 6 * time.Hour
	DefaultMaxWait       = 4 * time.Second // Telegraf waits for 5 s, and does not say so
	DefaultNewFor        = 24 * time.Hour
	DefaultKeepFor       = 30 * 24 * time.Hour
	DefaultWorkspacesTTL = time.Hour
	DefaultMaxSeries     = 10000
)

// Options set up a Sessions. A zero field means its default. For a TTL,
// MaxWait, KeepFor or WorkspacesTTL of zero, give a negative value.
type Options struct {
	// TTL is how long after the end of a listing a scrape starts the next.
	TTL time.Duration
	// MaxAge is the age at which a listing is withdrawn, with its gauges.
	MaxAge time.Duration
	// MaxWait is the age up to which a scrape waits for a running listing.
	MaxWait time.Duration
	// MaxSeries bounds a family, beyond which the rarest label values fold into "other".
	MaxSeries int

	// NewFor is how long a finding is new, and KeepFor how long an incident is
	// kept once it has ended or is cleared.
	NewFor, KeepFor time.Duration
	PolicyFile      string
	// GeoIPDatabases are the paths of MMDB files.
	GeoIPDatabases []string

	// Workspaces joins in the member directory, listed once each WorkspacesTTL.
	Workspaces    bool
	WorkspacesTTL time.Duration

	// StoragePath is the state file's directory. With none, nothing is written.
	StoragePath string
	// EventsFile gets a line for each change of an incident. It is "-" for standard output.
	EventsFile string
	// Simulated makes the title of each event begin with "Simulated:", as the demo's do.
	Simulated bool
	// PagesURL is where people reach the exporter's pages, for alerts to link to.
	PagesURL string
	Logger   log.Logger
}

func (o Options) withDefaults() (Options, error) {
	o.TTL = max(cmp.Or(o.TTL, DefaultTTL), 0)
	o.MaxWait = max(cmp.Or(o.MaxWait, DefaultMaxWait), 0)
	o.KeepFor = max(cmp.Or(o.KeepFor, DefaultKeepFor), 0)
	o.WorkspacesTTL = max(cmp.Or(o.WorkspacesTTL, DefaultWorkspacesTTL), 0)
	o.MaxAge = cmp.Or(o.MaxAge, DefaultMaxAge)
	o.NewFor = cmp.Or(o.NewFor, DefaultNewFor)
	o.MaxSeries = cmp.Or(o.MaxSeries, DefaultMaxSeries)
	o.PagesURL = strings.TrimRight(o.PagesURL, "/")
	if o.Logger == nil {
		o.Logger = log.NewNopLogger()
	}
	switch {
	case o.MaxAge < o.TTL:
		return o, errors.New("MaxAge must be at least TTL, or the gauges would vanish between listings")
	case o.NewFor < 0, o.MaxSeries < 0:
		return o, errors.New("NewFor and MaxSeries cannot be negative")
	}
	return o, nil
}
