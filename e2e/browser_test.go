package e2e

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

type browser struct {
	t   *testing.T
	ctx context.Context
}

// startBrowser fails the test on anything in the console, which is where
// Chromium reports what the content security policy blocked.
func startBrowser(t *testing.T) browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.UserDataDir(t.TempDir()), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		// Chromium has no sandbox for root.
		chromedp.Flag("no-sandbox", os.Getuid() == 0))
	allocator, free := chromedp.NewExecAllocator(patiently(t), options...)
	ctx, _ := chromedp.NewContext(allocator)
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range messages {
			if err != nil {
				return
			}
			if message.Source != "network" {
				t.Errorf("the console says: %s", message)
			}
		}
	}()
	t.Cleanup(func() {
		_ = chromedp.Cancel(ctx)
		free()
		<-done
	})
	b := browser{t, ctx}
	b.do(chromedp.EmulateViewport(1360, 760))
	return b
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, steps...))
}

func (b browser) open(address, path string) {
	b.t.Helper()
	b.do(chromedp.Navigate("http://" + address + path))
}

func eval[T any](b browser, format string, args ...any) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...)))
	must(b.t, err)
	return value
}

func (b browser) count(selector string) int {
	b.t.Helper()
	return eval[int](b, "document.querySelectorAll(%q).length", selector)
}

func (b browser) text(selector string) string {
	b.t.Helper()
	return eval[string](b, "document.querySelector(%q)?.innerText ?? ''", selector)
}

func (b browser) contains(selector, want string) {
	b.t.Helper()
	if got := b.text(selector); !strings.Contains(got, want) {
		b.t.Errorf("%s says %q, want %q in it", selector, got, want)
	}
}

func (b browser) isFocused(selector string) bool {
	b.t.Helper()
	return eval[bool](b, "document.activeElement.matches(%q)", selector)
}

// tabTo presses Tab until the focus shows on an element.
func (b browser) tabTo(selector string) {
	b.t.Helper()
	for range 50 {
		if b.do(chromedp.KeyEvent(kb.Tab)); b.isFocused(selector + ":focus-visible") {
			return
		}
	}
	b.t.Fatalf("the Tab key does not reach %s", selector)
}

// enter presses Enter, and waits for the page that it leads to.
func (b browser) enter() {
	b.t.Helper()
	_, err := chromedp.RunResponse(b.ctx, chromedp.KeyEvent(kb.Enter))
	must(b.t, err)
}

func (b browser) prefer(scheme string) {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
	must(b.t, err)
}
