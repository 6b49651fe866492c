package slackapi

import (
	"encoding/json"
	"slices"
	"testing"
)

// FuzzDecodeReply holds the decoder to the standard library's: whatever it
// takes for a success must be JSON with ok: true and at least those sessions.
func FuzzDecodeReply(f *testing.F) {
	for _, seed := range []string{
		`{"ok":true,"active_sessions":[{"user_id":"U1","session_id":1,"created":{"os":"a\u00e9"},"recent":[]},null]}`,
		`{"ok":true,"active_sessions":[],"warning":"a,b","response_metadata":{"next_cursor":"x=","warnings":["a"]}}`,
		`{"ok":false,"error":"missing_scope","needed":"x"}`, `{}`, `[]`, "{\"ok\":\"\xff\"}",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		p := sessionPage()
		_, failure := decodeReply(body, p)
		if failure != nil {
			if !codeShape.MatchString(failure.Code) {
				t.Fatalf("code %q is not fit for a label", failure.Code)
			}
			return
		}
		var members map[string]json.RawMessage
		if err := json.Unmarshal(body, &members); err != nil {
			t.Fatalf("took bad JSON for a success: %v", err)
		}
		var entries []json.RawMessage
		if string(members["ok"]) != "true" || json.Unmarshal(members["active_sessions"], &entries) != nil || entries == nil {
			t.Fatal("took a reply without ok: true and active_sessions for a success")
		}
		entries = slices.DeleteFunc(entries, func(e json.RawMessage) bool { return string(e) == "null" })
		// More, because the entries of a repeated key all count.
		if len(p.entries) < len(entries) {
			t.Fatalf("read %d of %d sessions", len(p.entries), len(entries))
		}
	})
}
