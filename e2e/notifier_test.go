package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"
)

// A notifier does what Alertmanager does with the shipped routes, since a real one cannot live through a month.
// It has no inhibit rules, and is told what fires once in each group_interval, which is 5 minutes by default.
type notifier struct {
	root   route
	groups map[string]sent
	// messages are all that reached a receiver other than "nobody", resolved ones included.
	messages []sent
}

type route struct {
	Receiver       string
	Matchers       []string
	GroupBy        []string       `json:"group_by"`
	RepeatInterval model.Duration `json:"repeat_interval"`
	Routes         []route
}

// A sent message has the alerts of one group that were firing, by their labels. It has none if all are resolved.
type sent struct {
	at        time.Time
	alertname string
	firing    map[string]firingAlert
}

type firingAlert struct {
	labels model.LabelSet
	value  float64
}

func newNotifier(t *testing.T) *notifier {
	n := &notifier{root: route{RepeatInterval: model.Duration(4 * time.Hour)}, groups: map[string]sent{}}
	text, err := json.Marshal(shippedRouting(t).Route)
	must(t, err)
	decoder := json.NewDecoder(strings.NewReader(string(text)))
	// A setting that this model lacks would make its count wrong.
	decoder.DisallowUnknownFields()
	must(t, decoder.Decode(&n.root))
	return n
}

func (r route) matches(labels model.LabelSet) bool {
	return !slices.ContainsFunc(r.Matchers, func(matcher string) bool {
		if name, pattern, isPattern := strings.Cut(matcher, "=~"); isPattern {
			return !regexp.MustCompile("^(?:" + pattern + ")$").MatchString(string(labels[model.LabelName(name)]))
		}
		name, value, _ := strings.Cut(matcher, "=")
		name, isNegated := strings.CutSuffix(name, "!")
		return (string(labels[model.LabelName(name)]) == strings.Trim(value, `"`)) == isNegated
	})
}

// find returns the route of an alert, with what it inherits, and the key of the alert's group.
func (r route) find(labels model.LabelSet) (found route, group string) {
	for i, child := range r.Routes {
		if !child.matches(labels) {
			continue
		}
		if child.Receiver == "" {
			child.Receiver = r.Receiver
		}
		if child.GroupBy == nil {
			child.GroupBy = r.GroupBy
		}
		if child.RepeatInterval == 0 {
			child.RepeatInterval = r.RepeatInterval
		}
		found, group = child.find(labels)
		return found, fmt.Sprint(i, "/", group)
	}
	for _, name := range r.GroupBy {
		group += string(labels[model.LabelName(name)]) + ","
	}
	return r, group
}

// hear sends a message for each group that has gained or lost an alert, or whose repeat_interval has passed.
func (n *notifier) hear(firing []firingAlert) {
	now, repeats := map[string]sent{}, map[string]time.Duration{}
	for group, last := range n.groups {
		now[group] = sent{time.Now(), last.alertname, map[string]firingAlert{}}
	}
	for _, a := range firing {
		r, group := n.root.find(a.labels)
		if r.Receiver == "nobody" {
			continue
		}
		if now[group].firing == nil {
			now[group] = sent{time.Now(), string(a.labels["alertname"]), map[string]firingAlert{}}
		}
		now[group].firing[a.labels.String()] = a
		repeats[group] = time.Duration(r.RepeatInterval)
	}
	for group, message := range now {
		last := n.groups[group]
		isSame := maps.EqualFunc(last.firing, message.firing, func(_, _ firingAlert) bool { return true })
		if isSame && time.Since(last.at) <= repeats[group] {
			continue
		}
		n.messages = append(n.messages, message)
		n.groups[group] = message
		if len(message.firing) == 0 {
			delete(n.groups, group)
		}
	}
}
