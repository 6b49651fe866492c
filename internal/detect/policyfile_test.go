package detect

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const examplePath = "../../policy.example.yml"

// Each file's first line is a comment with the message that it must get.
func TestBadPoliciesAreRefusedWithLineAndCause(t *testing.T) {
	paths, _ := filepath.Glob("testdata/bad/*.yml")
	if len(paths) == 0 {
		t.Fatal("no bad policies found")
	}
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		want, _, _ := strings.Cut(strings.TrimPrefix(string(text), "# "), "\n")
		if _, err := LoadPolicy(path); err == nil || !strings.Contains(err.Error(), path+": "+want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPolicyReadsTheSameHoweverSaved(t *testing.T) {
	want, err := LoadPolicy(examplePath)
	if err != nil {
		t.Fatal(err)
	}
	raw, _ := os.ReadFile(examplePath)
	text := string(raw)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for name, saved := range map[string]string{
		"with a mark and CRLF": "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"),
		"UTF-16":               utf16,
		"in capitals":          strings.Replace(strings.ToUpper(text), "RARE_OS", "rare_os", 1),
		"with quoted numbers":  strings.NewReplacer("4.40", `"4.40"`, "17.0", "“17.0”", "25.06", "'25.06'").Replace(text),
		"pasted from a page":   strings.ReplaceAll(text, " ", "\u00a0"),
		"between markers":      "---\n" + text + "---\n",
	} {
		path := filepath.Join(t.TempDir(), "policy.yml")
		if err := os.WriteFile(path, []byte(saved), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := LoadPolicy(path); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestExampleShowsTheDefaultThresholds(t *testing.T) {
	example, err := LoadPolicy(examplePath)
	if err != nil || example.thresholds != DefaultPolicy().thresholds || example.Warnings != nil {
		t.Errorf("got %+v, %v", example, err)
	}
}

func TestAPolicyOfCommentsIsTheDefault(t *testing.T) {
	got, err := ParsePolicy("# nothing yet\nallowed_os:\n  # - macos\n")
	if err != nil || !reflect.DeepEqual(got, DefaultPolicy()) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAMisspeltFamilyDrawsAWarning(t *testing.T) {
	got, err := ParsePolicy("allowed_os:\n- macos\n- windos\n")
	if err != nil || len(got.Warnings) != 1 || !strings.HasPrefix(got.Warnings[0], `line 3: "windos" is not a known OS family`) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAFaultInTheFirstLineNamesIt(t *testing.T) {
	if _, err := ParsePolicy("```yaml\nallowed_os: [ios]\n```\n"); err == nil || !strings.HasPrefix(err.Error(), "line 1: found character") {
		t.Errorf("got %v", err)
	}
}

func TestAnEmptyPolicyIsWarnedOf(t *testing.T) {
	for _, text := range []string{"", "# allowed_os: [ios]\n"} {
		if p, err := ParsePolicy(text); err != nil || len(p.Warnings) != 1 {
			t.Errorf("%q: got %+v, %v", text, p, err)
		}
	}
}
