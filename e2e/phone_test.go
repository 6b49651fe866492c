package e2e

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/geo"
	"slack_session_exporter/slackapi"
)

// This file uses the pages as someone on call does, on a phone.

var pictures = flag.String("pictures", "", "directory to save pictures of the pages in, on a phone and a laptop, light and dark")

// What a phone's browser leaves of its screen.
const phoneWidth, phoneHeight = 390, 660

// top returns how far down the page an element begins.
func (b browser) top(selector string) int {
	b.t.Helper()
	return eval[int](b, "Math.round(document.querySelector(%q).getBoundingClientRect().top + scrollY)", selector)
}

// showsAllToCopy opens each box of text, and checks that none of it is out of sight.
func (b browser) showsAllToCopy() {
	b.t.Helper()
	hidden := eval[[]string](b, `(document.querySelectorAll('td details, #ignore').forEach(d => d.open = true), [...document.querySelectorAll('textarea')]
		.filter(e => e.scrollWidth > e.clientWidth || e.scrollHeight > e.clientHeight + 1 || e.getBoundingClientRect().right > innerWidth).map(e => e.value))`)
	if len(hidden) > 0 || b.count("textarea") == 0 {
		b.t.Errorf("of %d boxes, these are cut off: %q", b.count("textarea"), hidden)
	}
}

func (b browser) takePictures(name string) {
	b.t.Helper()
	if *pictures == "" {
		return
	}
	for _, width := range []int64{1360, phoneWidth} {
		b.do(chromedp.EmulateViewport(width, phoneHeight))
		for _, scheme := range []string{"dark", "light"} {
			b.prefer(scheme)
			picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			must(b.t, err)
			must(b.t, os.WriteFile(filepath.Join(*pictures, fmt.Sprint(name, "-", width, "-", scheme, ".png")), picture, 0o644))
		}
	}
}

func TestOnAPhoneWhatMattersComesFirstAndNothingToCopyIsCutOff(t *testing.T) {
	t.Parallel()
	org := slacksim.NewOrg(7, 300)
	data, user := org.Data(), org.Users()[9].ID
	mac := slackapi.Device{Hardware: "Intel", OS: "OS X", OSVersion: "10.15.7", ClientVersion: "144.0.0.0", IP: "192.0.2.1"}
	for id := range uint64(4) {
		data.Sessions = append(data.Sessions, slackapi.Session{UserID: user, TeamID: org.ID(), SessionID: 1234567890123 + id, Created: mac})
	}
	slack, policy := startSlack(t, slacksim.Data{}), tempFile(t, "minimum_os_version: {ios: '13'}\n")
	slack.serve(data)
	exporter := slack.exporter(t, "--web.enable-sessions", "--collector.workspaces", "--policy.file="+policy, "--geoip.database="+geo.Simulated)
	b := startBrowser(t)
	b.do(chromedp.EmulateViewport(phoneWidth, phoneHeight))
	b.open(exporter, "/findings")
	data.Sessions[len(data.Sessions)-1].Recent = slackapi.Device{OS: "OpenBSD", ClientVersion: "144.0.0.0", IP: "192.0.2.53"}
	data.Sessions = append(data.Sessions, slackapi.Session{UserID: user, TeamID: org.ID(), SessionID: 7, Created: unwanted[2]})
	slack.serve(data)

	for name, link := range map[string]string{
		"sessions": "/sessions?reason=outdated_os&new=true&policy=true&release=ios+12", "wave": "/findings?reason=rare_os&severity=warning&detail=openbsd",
	} {
		b.open(exporter, link)
		if top := b.top("tbody tr"); top > phoneHeight-150 {
			t.Errorf("the first result of %s begins at %d px", link, top)
		}
		b.takePictures(name)
		b.showsAllToCopy()
		b.takePictures(name + "-open")
	}

	// The sessions of the baseline are not new, as those of an old alert are not.
	b.open(exporter, "/sessions?reason=outdated_client&new=true&os=ios,windows,macos,androld")
	if top := b.top("#empty a"); top > phoneHeight-150 {
		t.Errorf("the link to the sessions that still match is at %d px", top)
	}
	b.takePictures("monday")

	b.open(exporter, "/findings?reason=rare_os&os=openbsd")
	b.tabTo(`tbody a[href^="findings/"]`)
	b.enter()
	b.takePictures("incident")
	var tops []int
	for _, part := range []string{"#story", "#same-session", "#evidence", "#invalidate textarea", "#ignore textarea", "#sightings", "#others"} {
		tops = append(tops, b.top(part))
	}
	if !slices.IsSorted(tops) || tops[3] > 3*phoneHeight/2 {
		t.Errorf("the parts of an incident's page begin at %v px", tops)
	}
	b.contains("#same-session", "os_changed critical")
	b.contains("#evidence", "Client\n144.0.0.0")
	b.contains("#evidence", "IP\n192.0.2.1")
	b.showsAllToCopy()

	// Wrapping puts no line break into what is copied.
	command := eval[string](b, "document.querySelector('#invalidate textarea').value")
	equal(t, []int{2, 2}, []int{strings.Count(command, "\n"), strings.Count(command, "\\\n")})
	line := eval[string](b, "document.querySelector('#ignore textarea').value")
	must(t, os.WriteFile(policy, []byte("ignore:\n- {user: U1}\n"+line), 0o600))
	b.do(chromedp.Reload())
	b.contains("#refused", "line 3: ")
	b.takePictures("refused")
	must(t, os.WriteFile(policy, []byte("minimum_os_version: {ios: '13'}\nignore:\n"+line+"\n  - {release: ios 12}\n  - {os: android 9}"), 0o600))
	b.do(chromedp.Reload())
	b.contains("#warnings", "line 5: ")
	b.contains("#state", "cleared")
	equal(t, 0, b.count("#refused"))

	b.open(exporter, "/sessions?release=ios+12")
	b.contains("tbody", "outdated_os ignored")
	b.takePictures("ignored")

	data.Sessions[len(data.Sessions)-2].Recent.IP = "203.0.113.66"
	slack.serve(data)
	b.open(exporter, "/findings")
	b.takePictures("findings")
	b.open(exporter, "/findings?reason=os_changed&os=openbsd")
	b.tabTo(`tbody a[href^="findings/"]`)
	b.enter()
	b.takePictures("two-places")
	if tops := []int{b.top("#meaning"), b.top("#elsewhere"), b.top("#invalidate")}; !slices.IsSorted(tops) {
		t.Errorf("what it means, the other place and the first action begin at %v px", tops)
	}
	b.showsAllToCopy()

	b.open(exporter, "/")
	b.takePictures("landing")
	b.prefer("dark")
	equal(t, "rgb(255, 255, 255)", eval[string](b, "getComputedStyle(document.body).color"))
}
