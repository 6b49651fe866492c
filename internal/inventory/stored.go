package inventory

import (
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/state"
)

// Stored returns a view of a state file, with no call to Slack and no lock. Its
// incidents are as the exporter judged them, whose policy the caller may lack.
func Stored(cfg Config) (View, error) {
	c, err := state.Read(cfg.StoragePath)
	if err != nil {
		return View{}, err
	}
	now := time.Now()
	data := Data{History: c.History, Snapshot: c.History.Snapshot, Directory: c.Directory, Judged: now, NewFor: cfg.NewFor}
	if c.Unjudged {
		data, _ = cfg.judge(data, update{}, data.Generation)
	} else {
		// This judge only names the releases and minimums of the stored findings.
		rules, _ := cfg.Files.Current().Policy.At(now)
		if c.Minimums != nil {
			rules.Minimums = c.Minimums
		}
		data.Judge = data.Snapshot.Census(nil, nil).JudgeAmong(detect.Usual{Picture: c.History.Picture}, rules)
	}
	data.Databases = cfg.Files.Current().Databases
	return View{Data: data, Now: now, Status: Status{Last: data.Snapshot.Info}}, nil
}
