// Package slacksim is a simulated Slack for tests, benchmarks and --demo: a
// seeded organisation behind the admin API's real wire format, with its token
// check, cursors and rate limit, and faults on demand.
package slacksim

import (
	"math"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strconv"
	"sync"
	"time"

	"slack_session_exporter/slackapi"
)

// Token is the token that a new Server accepts.
const Token = "xoxp-0-simulated"

// A demo can run for months, so only this many requests are remembered.
const maxLogged = 10_000

// Data is what the simulated Slack knows. It must not change once served.
type Data struct {
	OrgID    string
	Sessions []slackapi.Session
	Users    []slackapi.User
	Teams    []slackapi.Team
	// EndsInError gives the last page of sessions a cursor, which gets no_active_sessions.
	EndsInError bool
}

// A Request is one that the server received.
type Request struct {
	Time   time.Time
	Method string
	// N counts the requests to this method, from 1.
	N    int
	Form url.Values
}

// A Server is the simulated API. Its methods are safe for concurrent use.
type Server struct {
	mu        sync.Mutex
	token     string
	perMinute int
	faults    func(Request) Fault
	editions  []*generation
	log       []Request
	counts    map[string]int
	admitted  map[string][]time.Time
}

// New returns a server of data with no rate limit.
func New(data Data) *Server {
	s := &Server{token: Token, counts: map[string]int{}, admitted: map[string][]time.Time{}}
	s.SetData(data)
	return s
}

// SetToken changes the token that is accepted. Any other counts as revoked.
func (s *Server) SetToken(token string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.token = token
}

// SetRateLimit allows this many session-list requests in any minute, and two and
// a half times as many to each other method, like Slack's tiers 2 and 3.
func (s *Server) SetRateLimit(perMinute int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.perMinute = perMinute
}

// SetFaults has choose see each request first. Where it returns a fault, that
// answers in Slack's place. It may block, and it may call the server's methods.
func (s *Server) SetFaults(choose func(Request) Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = choose
}

// Requests returns the latest requests to a method, oldest first.
func (s *Server) Requests(method string) []Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(s.log), func(r Request) bool { return r.Method != method })
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodPost || r.ParseForm() != nil {
		SlackError("invalid_form_data")(w, r)
		return
	}
	req, faults := s.record(r)
	if faults != nil {
		if fault := faults(req); fault != nil {
			fault(w, r)
			return
		}
	}
	authorization := r.Header.Get("Authorization")
	if token := req.Form.Get("token"); token != "" {
		authorization = "Bearer " + token // as slack-go sends it
	}
	s.answer(req, authorization)(w, r)
}

func (s *Server) record(r *http.Request) (Request, func(Request) Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	method := path.Base(r.URL.Path)
	s.counts[method]++
	req := Request{Time: time.Now(), Method: method, N: s.counts[method], Form: r.PostForm}
	s.log = append(s.log[max(0, len(s.log)-maxLogged+1):], req)
	return req, s.faults
}

func (s *Server) answer(req Request, authorization string) Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch authorization {
	case "Bearer " + s.token:
	case "":
		return SlackError("not_authed")
	default:
		return SlackError("token_revoked")
	}
	if wait := s.admit(req); wait > 0 {
		return RateLimited(strconv.Itoa(int(math.Ceil(wait.Seconds()))))
	}
	return s.page(req)
}

// admit returns how long a request over the limit must wait.
func (s *Server) admit(req Request) time.Duration {
	if s.perMinute == 0 {
		return 0
	}
	allowed := s.perMinute
	if req.Method != slackapi.MethodSessions {
		allowed = allowed * 5 / 2
	}
	recent := slices.DeleteFunc(s.admitted[req.Method], func(t time.Time) bool { return req.Time.Sub(t) >= time.Minute })
	s.admitted[req.Method] = recent
	if len(recent) >= allowed {
		return time.Minute - req.Time.Sub(recent[0])
	}
	s.admitted[req.Method] = append(recent, req.Time)
	return 0
}
