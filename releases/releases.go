// Package releases records what each release offered, so that a test can hold
// every later one to it. A release has a folder here, named for its version.
package releases

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// Record writes the folder of the release at a git revision, under the
// project's root, and returns its path. It never replaces one.
func Record(root, revision string) (string, error) {
	tree, err := os.MkdirTemp("", "release")
	if err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(tree) }()
	commit, err := Export(root, revision, tree)
	if err != nil {
		return "", err
	}
	version, err := os.ReadFile(filepath.Join(tree, "VERSION"))
	if err != nil {
		return "", err
	}
	offers, err := Survey(tree)
	if err != nil {
		return "", err
	}
	files := map[string][]byte{"commit": []byte(commit + "\n"), "offers.txt": []byte(strings.Join(offers, "\n") + "\n")}
	dashboards, _ := filepath.Glob(filepath.Join(tree, "dashboards/*.json"))
	for _, path := range append(dashboards, filepath.Join(tree, "alerts/slack_session_exporter.rules.yml"), filepath.Join(tree, "policy.example.yml")) {
		if files[filepath.Base(path)], err = os.ReadFile(path); err != nil {
			return "", err
		}
	}
	dir := filepath.Join(root, "releases", strings.TrimSpace(string(version)))
	if err := os.Mkdir(dir, 0o755); err != nil {
		return "", fmt.Errorf("a release is recorded only once: %w", err)
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o644); err != nil {
			return "", err
		}
	}
	return dir, nil
}

// Export puts the files of a git revision in the directory tree, and returns
// the revision's commit.
func Export(root, revision, tree string) (commit string, err error) {
	hash, err := exec.Command("git", "-C", root, "rev-parse", "--verify", revision+"^{commit}").Output()
	if err != nil {
		return "", fmt.Errorf("this clone has no revision %s: %w", revision, err)
	}
	commit = strings.TrimSpace(string(hash))
	if out, err := exec.Command("sh", "-c", `git -C "$0" archive "$1" | tar -x -C "$2"`, root, commit, tree).CombinedOutput(); err != nil {
		return "", fmt.Errorf("exporting %s: %w\n%s", revision, err, out)
	}
	return commit, nil
}

// Folders returns the folder of each recorded release.
func Folders(root string) ([]string, error) {
	paths, _ := filepath.Glob(filepath.Join(root, "releases/*/offers.txt"))
	if len(paths) == 0 {
		return nil, fmt.Errorf("no release is recorded under %s", root)
	}
	for i, path := range paths {
		paths[i] = filepath.Dir(path)
	}
	return paths, nil
}

// Survey returns a line for each thing that the source tree offers.
func Survey(tree string) ([]string, error) {
	var all []string
	for _, survey := range []func(string) ([]string, error){goNames, metrics, binaryOffers} {
		offers, err := survey(tree)
		if err != nil {
			return nil, err
		}
		all = append(all, offers...)
	}
	slices.Sort(all)
	return slices.Compact(all), nil
}
