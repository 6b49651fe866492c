package slacksim

import (
	"net/http"
	"strconv"

	"slack_session_exporter/slackapi"
)

// A Fault answers a request in the simulated Slack's place.
type Fault = http.HandlerFunc

// Reply answers with any status and body.
func Reply(status int, body string) Fault { return respond(status, []byte(body)) }

// SlackError answers as Slack refuses: HTTP 200 with a code.
func SlackError(code string) Fault { return respond(http.StatusOK, encode(wireReply{Error: code})) }

// RateLimited answers HTTP 429 in plain text, with Retry-After unless that is empty.
func RateLimited(retryAfter string) Fault {
	return func(w http.ResponseWriter, _ *http.Request) {
		if retryAfter != "" {
			w.Header().Set("Retry-After", retryAfter)
		}
		http.Error(w, "Too many requests", http.StatusTooManyRequests)
	}
}

// Hang answers nothing until the client gives up.
func Hang(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }

// Drop cuts the connection in the middle of a reply.
func Drop(w http.ResponseWriter, _ *http.Request) {
	_, _ = w.Write([]byte(`{"ok":true,"active_sessions":[`))
	_ = http.NewResponseController(w).Flush()
	panic(http.ErrAbortHandler)
}

// Script gives the first session-list requests one fault each, where nil lets
// Slack answer.
func Script(faults ...Fault) func(Request) Fault {
	return func(r Request) Fault {
		if r.Method != slackapi.MethodSessions || r.N > len(faults) {
			return nil
		}
		return faults[r.N-1]
	}
}

// Always gives every request to a method the same fault.
func Always(method string, fault Fault) func(Request) Fault {
	return func(r Request) Fault {
		if r.Method != method {
			return nil
		}
		return fault
	}
}

func respond(status int, body []byte) Fault {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json; charset=utf-8")
		w.Header().Set("Content-Length", strconv.Itoa(len(body)))
		w.WriteHeader(status)
		_, _ = w.Write(body)
	}
}
