// Package check is the check command: it tries each part of a set-up, and says
// how to fix what is wrong.
package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"slack_session_exporter/internal/events"
	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/web"
	"slack_session_exporter/slackapi"
)

// Setup is what is checked.
type Setup struct {
	// Client is nil when ClientErr says why there is none.
	Client    *slackapi.Client
	ClientErr error

	TokenFile, PolicyFile, WebConfigFile, StoragePath, EventsFile string
	Databases                                                     []string
	Workspaces, SessionsPage                                      bool
}

// Run prints a line for each check, and returns an error if any failed.
func Run(ctx context.Context, out io.Writer, s Setup) error {
	r := &report{out: out}
	r.slack(ctx, s)
	r.tokenFile(s.TokenFile)
	r.policy(s.PolicyFile, r.databases(s.Databases))
	r.web(s.WebConfigFile, s.SessionsPage)
	r.storage(s.StoragePath)
	if s.EventsFile != "" {
		r.result("events", withFix(events.CanWrite(s.EventsFile), s.EventsFile, writing), s.EventsFile+" can be written")
	}
	if len(r.failed) > 0 {
		return errors.New("the check failed: " + strings.Join(r.failed, ", "))
	}
	return nil
}

const (
	ok   = "ok"
	warn = "warn"
	skip = "skip"
	fail = "FAIL"
)

type report struct {
	out    io.Writer
	failed []string
}

func (r *report) line(verdict, name, text string) {
	if verdict == fail {
		r.failed = append(r.failed, name)
	}
	fmt.Fprintf(r.out, "%-4s  %-10s  %s\n", verdict, name, format.Printable(strings.Join(strings.Fields(text), " ")))
}

func (r *report) result(name string, err error, success string) {
	if err != nil {
		r.line(fail, name, err.Error())
	} else {
		r.line(ok, name, success)
	}
}

func (r *report) slack(ctx context.Context, s Setup) {
	var id slackapi.Identity
	err := withFix(s.ClientErr, s.TokenFile, reading)
	if err == nil {
		id, err = s.Client.AuthTest(ctx)
	}
	if err != nil {
		r.line(fail, "token", err.Error())
		r.line(skip, "sessions", "not tried without a working token")
		return
	}
	err = s.Client.Probe(ctx, slackapi.MethodSessions)
	r.identity(id, err == nil)
	r.result("sessions", err, slackapi.MethodSessions+" answers")
	if !s.Workspaces {
		return
	}
	r.result("directory", s.Client.Probe(ctx, slackapi.MethodUsers), slackapi.MethodUsers+" answers")
	if err := s.Client.Probe(ctx, slackapi.MethodTeams); err != nil {
		r.line(warn, "names", "workspaces will go by their IDs: "+err.Error())
	} else {
		r.line(ok, "names", slackapi.MethodTeams+" answers")
	}
}

func (r *report) identity(id slackapi.Identity, canList bool) {
	switch {
	case id.Bot:
		r.line(fail, "token", "this is a bot token; use the user token (xoxp-...) of an org owner or admin")
	case id.OrgWide || id.TeamID == id.EnterpriseID:
		r.line(ok, "token", "a user token, installed on the organisation "+id.EnterpriseID)
	case id.EnterpriseID != "":
		r.line(fail, "token", "the app is installed on the workspace "+id.TeamID+"; install it on the organisation "+id.EnterpriseID+", and use the new token")
	case canList:
		r.line(warn, "token", "Slack names no organisation for this token, yet lets it list sessions; make sure that the list is the whole organisation's")
	default:
		r.line(fail, "token", "the workspace "+id.TeamID+" is in no Enterprise organisation, and the admin API is only for an Enterprise plan")
	}
}

func (r *report) web(path string, sessionsPage bool) {
	security, err := web.CheckConfig(path)
	state := map[bool]string{true: "on", false: "off"}
	r.result("web config", withFix(err, path, reading), fmt.Sprintf("TLS is %s, and authentication is %s", state[security.TLS], state[security.Authentication]))
	if err == nil && sessionsPage && !security.Authentication {
		r.line(warn, "web config", web.OpenSessionsWarning)
	}
}
