package e2e

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/geo"
	"slack_session_exporter/slackapi"
)

var screenshot = flag.String("screenshot", "", "file to save a picture of the findings page in")

// This gives the page's brightness, and the lowest WCAG contrast of any text in it.
const measureColors = `(() => {
	const luminance = color => color.match(/[\d.]+/g).slice(0, 3).map(c => c / 255)
		.map(c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4)
		.reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0);
	const behind = e => getComputedStyle(e).backgroundColor == 'rgba(0, 0, 0, 0)' ? behind(e.parentElement) : luminance(getComputedStyle(e).backgroundColor);
	const contrasts = [...document.querySelectorAll('body *')].map(e => {
		const [a, b] = [luminance(getComputedStyle(e).color) + 0.05, behind(e) + 0.05];
		return e.innerText ? Math.max(a / b, b / a) : 21;
	});
	return [behind(document.body), Math.min(...contrasts)];
})()`

// isReadable looks at the open page in both colour schemes, and on a phone.
func isReadable(b browser) {
	b.t.Helper()
	for _, scheme := range []string{"dark", "light"} {
		b.prefer(scheme)
		if colors := eval[[2]float64](b, "%s", measureColors); (colors[0] < 0.1) != (scheme == "dark") || colors[1] < 4.5 {
			b.t.Errorf("the %s page has brightness %.2f, and contrast down to %.1f", scheme, colors[0], colors[1])
		}
	}
	b.do(chromedp.EmulateViewport(380, 700))
	if eval[bool](b, "document.documentElement.scrollWidth > innerWidth") {
		b.t.Error("the whole page scrolls sideways on a phone")
	}
	b.do(chromedp.EmulateViewport(1360, 760))
}

func TestFindingsPages(t *testing.T) {
	t.Parallel()
	org := slacksim.NewOrg(7, 300)
	slack, policy := startSlack(t, org.Data()), tempFile(t, "{}")
	exporter := slack.exporter(t, "--web.enable-sessions", "--collector.workspaces", "--policy.file="+policy, "--geoip.database="+geo.Simulated)
	b := startBrowser(t)
	b.open(exporter, "/findings")
	b.contains("#empty", "No incident is open")

	for i, odd := range []slacksim.Oddity{slacksim.RareOS, slacksim.ClientChanged, slacksim.ClientDowngraded} {
		org.Plant(odd, 7*i+4)
	}
	stolen := org.Plant(slacksim.OSChanged, 50)
	slack.SetData(org.Data())
	b.open(exporter, "/findings")
	equal(t, 4, b.count("tbody tr"))
	b.contains("tbody tr", stolen.UserID)
	isReadable(b)
	if *screenshot != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		must(t, err)
		must(t, os.WriteFile(*screenshot, picture, 0o644))
	}

	// From the list to the end of the matter, by keyboard alone.
	b.tabTo(`tbody a[href^="findings/"]`)
	b.enter()
	b.contains("#story", "that was on "+stolen.Created.OS+" was then used on Windows")
	b.contains("#evidence", stolen.Recent.IP)
	b.contains("#sightings", stolen.Recent.IP)
	isReadable(b)
	b.tabTo("#ignore textarea")
	must(t, os.WriteFile(policy, []byte("ignore:\n"+eval[string](b, "document.activeElement.value")), 0o600))
	b.open(exporter, "/findings")
	equal(t, 3, b.count("tbody tr"))
	b.open(exporter, "/findings?state=cleared")
	b.contains("tbody tr", stolen.UserID)
}

func TestSessionsPage(t *testing.T) {
	t.Parallel()
	const markup = `<img src=x onerror="console.error('ran')">`
	org := slacksim.NewOrg(1, 380)
	slack := startSlack(t, org.Data())
	flags := []string{"--web.enable-sessions", "--collector.workspaces"}
	exporter := slack.exporter(t, flags...)
	b := startBrowser(t)

	// Each visit lists, so the first is the baseline.
	b.open(exporter, "/sessions")
	b.contains("#range", fmt.Sprint("1 to 100 of ", len(org.Sessions())))
	b.contains("#age", "ago")
	stolen := org.Plant(slacksim.OSChanged, 50)
	for i, odd := range []slacksim.Oddity{slacksim.RareOS, slacksim.UnrecognizedClient, slacksim.ClientDowngraded, slacksim.OutdatedClient} {
		org.Plant(odd, 7*i+4)
	}
	slack.SetData(org.Data())

	// A responder's whole way, by keyboard alone.
	b.tabTo(`nav a[href*="os_changed"]`)
	b.enter()
	if rows := b.count("tbody tr"); rows != 1 {
		t.Fatalf("%d sessions changed OS", rows)
	}
	b.contains("tbody tr", stolen.UserID)
	b.contains("tbody mark", "Windows")
	b.tabTo(".skip")
	b.do(chromedp.KeyEvent(kb.Enter))
	if b.do(chromedp.KeyEvent(kb.Tab)); !b.isFocused("#csv") {
		t.Error("the skip link does not lead to the sessions")
	}
	b.tabTo("summary")
	b.do(chromedp.KeyEvent(kb.Enter))
	b.tabTo("textarea")
	if call := eval[string](b, "document.activeElement.value"); !strings.Contains(call, fmt.Sprint("session_id=", stolen.SessionID)) {
		t.Errorf("the call to copy is %q", call)
	}
	b.open(exporter, "/sessions")
	b.tabTo(`input[name="os"]`)
	b.do(chromedp.KeyEvent("freebsd"))
	b.enter()
	b.contains("#range", "1 to 1 of 1")
	b.contains("tbody tr", "rare_os")

	b.open(exporter, "/sessions?new=true")
	isReadable(b)

	slack.SetData(slacksim.Data{Sessions: []slackapi.Session{{UserID: "U1", TeamID: org.ID(), SessionID: 1, Created: slackapi.Device{OS: markup}}}})
	// So few sessions are believed only at the second listing.
	b.open(exporter, "/sessions")
	b.contains("main", "held back")
	b.open(exporter, "/sessions")
	b.contains("tbody tr", markup)
	if b.count("img, script, link, iframe") > 0 || eval[int](b, "performance.getEntriesByType('resource').length") > 0 {
		t.Error("the page loads something")
	}

	state := func(want string) {
		t.Helper()
		got := eval[string](b, "[...document.querySelectorAll('#trouble, #listing, #empty, #results')].map(e => e.id).join(' ')")
		if got != want {
			t.Errorf("the page shows %q, want %q", got, want)
		}
	}
	b.open(exporter, "/sessions?os=plan9")
	state("empty")
	slack.SetToken("xoxp-another")
	b.open(exporter, "/sessions")
	state("trouble results")
	b.contains("#trouble", "token_revoked")
	b.open(slack.exporter(t, flags...), "/sessions")
	state("trouble")

	b.open(startSlack(t, slacksim.Data{}).exporter(t, flags...), "/sessions")
	state("empty")
	b.contains("#empty", "Nobody is signed in")

	slow := startSlack(t, org.Data())
	slow.SetFaults(slacksim.Always(slackapi.MethodSessions, slacksim.Hang))
	b.open(slow.exporter(t, append(flags, "--scrape.max-wait=1ms")...), "/sessions")
	state("listing")
}
