package policy

import (
	"errors"
	"fmt"
	"path/filepath"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/textfile"
)

// Ten thousand ignore rules with notes take about 1 MiB.
const maxPolicyBytes = 4 << 20

// Load reads a policy file. With no path it returns the default policy.
func Load(path string, has detect.PlaceFields) (*Policy, error) {
	if path == "" {
		return &Policy{rules: detect.DefaultRules()}, nil
	}
	text, err := textfile.ReadLoosely(path, maxPolicyBytes)
	if err != nil {
		return nil, fmt.Errorf("policy file: %w", err)
	}
	policy, err := Parse(text, filepath.Dir(path), has)
	if err != nil {
		return nil, fmt.Errorf("policy file %s: %w", path, err)
	}
	return policy, nil
}

// Reload returns p itself if neither its file nor a list has changed. It refuses
// files that look like a copy that failed half-way, which would silence alerts.
func (p *Policy) Reload(path string, has detect.PlaceFields) (*Policy, error) {
	if path == "" || p.isCurrent(path) {
		return p, nil
	}
	next, err := Load(path, has)
	if err != nil {
		return nil, err
	}
	if err := next.mayFollow(p); err != nil {
		return nil, fmt.Errorf("policy file %s: %w", path, err)
	}
	return next, nil
}

func (p *Policy) isCurrent(path string) bool {
	if text, err := textfile.ReadLoosely(path, maxPolicyBytes); err != nil || text != p.text {
		return false
	}
	for path, list := range p.lists {
		if text, err := readListText(path); err != nil || digest(text) != list.digest {
			return false
		}
	}
	return true
}

func (p *Policy) mayFollow(before *Policy) error {
	if p.empty && !before.empty {
		return errors.New("it has become empty; to clear all rules, write {} in it")
	}
	for path, list := range p.lists {
		if err := list.mayFollow(before.lists[path]); err != nil {
			return err
		}
	}
	return nil
}
