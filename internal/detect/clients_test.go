package detect_test

import (
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"slack_session_exporter/internal/detect"
)

type realClient struct {
	device, version, family string
	weight                  float64
}

// realClients are by the guess at how Slack parses a User-Agent.
func realClients(t *testing.T) map[string][]realClient {
	t.Helper()
	text, err := os.ReadFile("testdata/clients.tsv")
	if err != nil {
		t.Fatal(err)
	}
	byGuess := map[string][]realClient{}
	for line := range strings.Lines(string(text)) {
		if f := strings.Split(strings.TrimSpace(line), "\t"); line[0] != '#' {
			weight, _ := strconv.ParseFloat(f[7], 64)
			byGuess[f[0]] = append(byGuess[f[0]], realClient{strings.ReplaceAll(f[1], ",", " ") + "," + strings.Join(f[2:5], ","), f[4], f[5], weight})
		}
	}
	if len(byGuess) != 3 {
		t.Fatalf("%d guesses", len(byGuess))
	}
	return byGuess
}

func wantNoWarning(t *testing.T, j *detect.Judge, text string) {
	t.Helper()
	for _, f := range findings(j, session(text)) {
		if f.Severity > detect.Info && f.Reason != detect.RareOS {
			t.Errorf("%s: %s %s (%s)", text, f.Severity, f.Reason, f.Detail)
		}
	}
}

func TestFleetsOfRealBrowsersRaiseNoWarningButForARareOS(t *testing.T) {
	for guess, clients := range realClients(t) {
		var upTo []float64
		total := 0.0
		for _, c := range clients {
			if got := session(c.device).To.Family; got != c.family {
				t.Errorf("%s is taken for %s", c.device, got)
			}
			total += c.weight
			upTo = append(upTo, total)
		}
		for _, size := range []int{200, 2000, 20_000} {
			for seed := range uint64(5) {
				rng, fleet := rand.New(rand.NewPCG(seed, uint64(len(guess)))), users{}
				for range size {
					at, _ := slices.BinarySearch(upTo, rng.Float64()*total)
					fleet[clients[at].device]++
				}
				// Those that were not drawn might be the next to sign in.
				j := newJudge(t, fleet, "")
				for _, c := range clients {
					wantNoWarning(t, j, c.device)
				}
			}
		}
	}
}

func TestEveryPhonesBrowserCanUseDesktopSiteModeAndSignInToTheApp(t *testing.T) {
	j := newJudge(t, ordinary, "")
	for _, clients := range realClients(t) {
		for _, c := range clients {
			major, _, _ := strings.Cut(c.version, ".")
			var disguises []string
			var app string
			switch c.family {
			case "ios":
				app, disguises = "iPad,iOS,26.1,26.11.10", []string{",OS X,10.15.7,13.0.3", ",OS X,10.15.7,26.4", ",OS X,10.15.7,605.1.15"}
				if len(major) > 2 {
					disguises = append(disguises, ",OS X,10.15.7,"+major)
				}
				wantNoWarning(t, j, c.device+" > ,OS X,10.15.7,"+c.version)
			case "android":
				app, disguises = "Pixel,Android,16,26.11.41.0.90016209", []string{",Linux,," + c.version}
			default:
				continue
			}
			wantNoWarning(t, j, c.device+" > "+app)
			for _, disguise := range disguises {
				wantNoWarning(t, j, c.device+" > "+disguise)
				wantNoWarning(t, j, disguise+" > "+c.device)
				wantNoWarning(t, j, disguise+" > "+app)
			}
		}
	}
}
