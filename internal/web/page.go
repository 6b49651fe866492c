package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"net/http"
	"strings"
	"time"

	"github.com/go-kit/log/level"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
)

var (
	//go:embed pages/*.html
	pageFiles embed.FS
	//go:embed pages/page.css
	pageCSS string

	pages = template.Must(template.New("").Funcs(template.FuncMap{
		"style":    func() template.CSS { return template.CSS(pageCSS) },
		"text":     format.Printable,
		"number":   func(n int) string { return message.NewPrinter(language.English).Sprint(n) },
		"utc":      func(t time.Time) string { return t.UTC().Format(time.DateTime) + " UTC" },
		"ago":      ago,
		"link":     func(f query.Filter) string { return "?" + f.Values().Encode() },
		"inAMonth": func() string { return time.Now().UTC().AddDate(0, 1, 0).Format(time.DateOnly) },
		"lines":    func(lines []string) string { return strings.Join(lines, "\n") },
		"rows":     rowsOnAPhone,
	}).ParseFS(pageFiles, "pages/*.html"))

	cssSum        = sha256.Sum256([]byte(pageCSS))
	contentPolicy = "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(cssSum[:]) +
		"'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

// A frame is what every page shows around its own content.
type frame struct {
	Title string
	// Root leads to the top of the site. Relative links keep working behind a
	// proxy that adds a prefix.
	Root string
	Demo bool
	// Problem is what is wrong with the request, and Trouble with Slack.
	Problem, Trouble error
	Status           *inventory.Status
	Files            *inventory.Loaded
	// HasDirectory is set with --collector.workspaces.
	HasDirectory bool
	// HasData is unset while there is nothing to show.
	HasData bool
	Age     time.Duration
	Notes   []string
}

func (cfg *Config) frame(r *http.Request, v *inventory.View, title string, hasData bool) frame {
	f := frame{
		Title: title, Root: "./" + strings.Repeat("../", strings.Count(r.URL.EscapedPath(), "/")-1), Demo: cfg.Demo,
		Trouble: slackTrouble(&v.Status), Status: &v.Status, Files: v.Files, HasDirectory: v.DirectoryStatus != nil,
		HasData: hasData, Age: v.Now.Sub(v.Status.Last.At).Round(time.Second),
	}
	if !hasData {
		return f
	}
	f.Notes = staleNotes(v)
	if s := v.DirectoryStatus; s != nil && v.Directory == nil {
		note := "Names and workspaces are missing until the directory has been listed."
		if err := slackTrouble(s); err != nil {
			note = "Names and workspaces are missing, because the directory cannot be listed: " + err.Error()
		}
		f.Notes = append(f.Notes, note)
	}
	return f
}

func render[Data any](cfg *Config, w http.ResponseWriter, status int, name string, data *Data) {
	var body bytes.Buffer
	if err := pages.ExecuteTemplate(&body, name, data); err != nil {
		level.Error(cfg.Logger).Log("msg", "Cannot render a page", "page", name, "err", err)
		http.Error(w, "The page cannot be rendered; see the exporter's log.", http.StatusInternalServerError)
		return
	}
	setPrivate(w.Header())
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", contentPolicy)
	w.WriteHeader(status)
	_, _ = body.WriteTo(w)
}

func (f *frame) status() int {
	if f.Problem != nil {
		return http.StatusBadRequest
	}
	return http.StatusOK
}

// rowsOnAPhone returns how many rows a text needs when it wraps. It is for browsers that cannot fit a box to its text.
func rowsOnAPhone(text string) (rows int) {
	const lettersInARow = 30
	for line := range strings.Lines(text) {
		rows += 1 + len(line)/lettersInARow
	}
	return rows
}

func ago(t time.Time) string {
	switch age := time.Since(t); {
	case age < time.Minute:
		return "just now"
	case age < 2*time.Hour:
		return fmt.Sprintf("%d min ago", age/time.Minute)
	case age < 48*time.Hour:
		return fmt.Sprintf("%d hours ago", age/time.Hour)
	default:
		return fmt.Sprintf("%d days ago", age/(24*time.Hour))
	}
}
