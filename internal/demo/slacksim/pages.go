package slacksim

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"slack_session_exporter/slackapi"
)

// Cursors into older editions than these have expired.
const editionsKept = 3

// An generation is the data at one time. A listing stays in the generation that it
// began in, which gives tests an exact answer to hold the exporter to.
type generation struct {
	Data
	number int
	// Encoded pages are kept so that a benchmark measures the client.
	pages map[pageKey][]byte
}

type pageKey struct {
	method, user  string
	offset, limit int
}

// SetData serves data to the listings that begin from now on.
func (s *Server) SetData(data Data) {
	s.mu.Lock()
	defer s.mu.Unlock()
	next := &generation{Data: data, pages: map[pageKey][]byte{}}
	if len(s.editions) > 0 {
		next.number = s.editions[0].number + 1
	}
	s.editions = append([]*generation{next}, s.editions[:min(len(s.editions), editionsKept-1)]...)
}

func (s *Server) page(req Request) Fault {
	e, offset := s.resume(req.Form.Get("cursor"))
	if e == nil {
		return SlackError("invalid_cursor")
	}
	most := 1000
	if req.Method == slackapi.MethodUsers {
		most = 100
	}
	limit, err := strconv.Atoi(cmp.Or(req.Form.Get("limit"), strconv.Itoa(most)))
	if err != nil || limit < 1 || limit > most {
		return SlackError("invalid_arguments")
	}
	key := pageKey{req.Method, req.Form.Get("user_id"), offset, limit}
	switch team := req.Form.Get("team_id"); {
	case key.user != "" && team == "":
		return SlackError("missing_team")
	case key.user == "" && team != "":
		return SlackError("missing_user")
	}
	if e.pages[key] == nil {
		e.pages[key] = encode(e.reply(key))
	}
	return respond(http.StatusOK, e.pages[key])
}

func (s *Server) resume(cursor string) (e *generation, offset int) {
	if cursor == "" {
		return s.editions[0], 0
	}
	var number int
	plain, err := base64.StdEncoding.DecodeString(cursor)
	if err == nil {
		_, err = fmt.Sscanf(string(plain), "generation:%d:%d", &number, &offset)
	}
	age := s.editions[0].number - number
	if err != nil || offset < 0 || age < 0 || age >= len(s.editions) {
		return nil, 0
	}
	return s.editions[age], offset
}

func (e *generation) reply(key pageKey) wireReply {
	r := wireReply{OK: true}
	var more bool
	switch key.method {
	case "auth.test":
		r.TeamID = e.OrgID
		r.EnterpriseID = e.OrgID
		r.OrgWide = true
	case slackapi.MethodSessions:
		sessions := e.Sessions
		if key.user != "" {
			sessions = slices.DeleteFunc(slices.Clone(sessions), func(s slackapi.Session) bool { return s.UserID != key.user })
		}
		if key.offset >= len(sessions) {
			return wireReply{Error: "no_active_sessions"}
		}
		r.Sessions, more = cut(sessions, key, toWireSession)
		more = more || e.EndsInError
	case slackapi.MethodUsers:
		r.Users, more = cut(e.Users, key, toWireUser)
	case slackapi.MethodTeams:
		r.Teams, more = cut(e.Teams, key, func(t slackapi.Team) wireTeam { return wireTeam(t) })
	default:
		return wireReply{Error: "unknown_method"}
	}
	if more {
		r.Metadata.NextCursor = base64.StdEncoding.EncodeToString(fmt.Appendf(nil, "generation:%d:%d", e.number, key.offset+key.limit))
	}
	return r
}

func cut[T, W any](all []T, key pageKey, toWire func(T) W) (page []W, more bool) {
	rest := all[min(key.offset, len(all)):]
	page = make([]W, min(key.limit, len(rest)))
	for i := range page {
		page[i] = toWire(rest[i])
	}
	return page, len(rest) > len(page)
}
