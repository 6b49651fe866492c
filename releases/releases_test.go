package releases

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	// The survey builds the binary, so a change to that must end a cached pass.
	_ "slack_session_exporter/internal/cli"
)

// make e2e tries each release's rule file and dashboards, which need Prometheus.
func TestAllThatAReleaseOfferedIsStillOffered(t *testing.T) {
	folders, err := Folders("..")
	if err != nil {
		t.Fatal(err)
	}
	today, err := Survey("..")
	if err != nil {
		t.Fatal(err)
	}
	for _, folder := range folders {
		recorded, err := os.ReadFile(filepath.Join(folder, "offers.txt"))
		if err != nil {
			t.Fatal(err)
		}
		for _, kind := range []string{"command", "csv", "flag", "go", "json", "metric", "policy key", "route"} {
			if !strings.Contains("\n"+string(recorded), "\n"+kind+" ") {
				t.Errorf("%s records no %s", folder, kind)
			}
		}
		for offer := range strings.Lines(string(recorded)) {
			if offer = strings.TrimSpace(offer); !slices.Contains(today, offer) {
				t.Errorf("%s offered this, and it is gone: %s", filepath.Base(folder), offer)
			}
		}
	}
}
