package policy

import (
	"strings"
	"testing"
)

// These files are as Notepad saves them as ANSI, where \xfc is ü, \xa0 a no-break space, and \x93 a curly quote.

func TestAnANSIByteInACommentOrANoteDecidesNothing(t *testing.T) {
	want, _ := parse("ignore: [{user: U0AAA, detail: ES}]")
	for _, text := range []string{
		"# B\xfcro K\xf6ln\x85\nignore: [{user: U0AAA, detail: ES}] # \x93\xe9\x94",
		"ignore: [{note: B\xfcro, user: U0AAA, detail: ES}]",
		"ignore:\n- user: U0AAA\n  Note: \"B\xfcro # K\xf6ln\"\n  detail: ES\n",
		"ignore:\n- note: |\n    B\xfcro\n    K\xf6ln\n  user: U0AAA\n  detail: ES\n",
		"ignore: [{user: “U0AAA”, detail: ES, note: [B\xfcro, K\xf6ln]}]",
	} {
		f := newFolder(t, "")
		f.write("policy.yml", text)
		got, err := Load(f.path(), all)
		if err != nil || !sameRules(got, want) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		} else if again, err := got.Reload(f.path(), all); again != got {
			t.Errorf("%q is taken for changed: %v", text, err)
		}
	}
}

func TestAnANSIByteAnywhereElseIsRefusedWithItsLine(t *testing.T) {
	for _, text := range []string{
		"# B\xfcro\nallowed_os: [macos, K\xf6lnOS]\n",
		"# B\xfcro\nignore: [{note: B\xfcro, detail: K\xf6ln}]\n",
		"# B\xfcro\nignore: [{detail: \"a # K\xf6ln\"}]\n",
		"# B\xfcro\nignore: [{note: &a K\xf6ln, detail: *a}]\n",
		"# B\xfcro\nign\xf6re: []\n",
		"# B\xfcro\ndisallowed_networks: [k\xf6ln.txt]\n",
		"# B\xfcro\nallowed_os: [macos]\xa0# ours\n",
		"ignore:\n\xa0\xa0- {user: U0AAA}\n",
	} {
		f := newFolder(t, "")
		f.write("policy.yml", text)
		if _, err := Load(f.path(), all); err == nil || !strings.Contains(err.Error(), "line 2 is neither UTF-8 nor UTF-16") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
