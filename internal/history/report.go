package history

import "slack_session_exporter/internal/detect"

// A Report is what happened in one step, for the counters and the log.
type Report struct {
	// These count sessions by team. A missing session that comes back does not appear again.
	Appeared, WentMissing map[string]int
	// SignIns are the sessions that appeared, less those that only have another team.
	SignIns int
	// Found counts the findings that have become new.
	Found map[TeamReason]int
	// Notes are the first maxNotes things that happened to incidents, and MoreNotes counts the rest.
	Notes     []Note
	MoreNotes int
	// AnyChanged is set if an incident has one more of its Changes.
	AnyChanged bool
}

func newReport() Report {
	return Report{Appeared: map[string]int{}, WentMissing: map[string]int{}, Found: map[TeamReason]int{}}
}

// A TeamReason is the key of a count of findings.
type TeamReason struct {
	Team   string
	Reason detect.Reason
}

// A Note says, for the log, that an incident was opened, reopened, renewed, ended or cleared.
type Note struct {
	What, ID string
	Reason   detect.Reason
	Severity detect.Severity
}

const maxNotes = 1000

// beforeReview holds the values of an incident that its review will change, for the report to compare with.
type beforeReview struct {
	state    State
	severity detect.Severity
	// These two say what the incident was before the step.
	existed, wasNew bool
}

func (st *step) beforeReview(in *Incident) beforeReview {
	wasNews := func(s *Sighting) bool { return !s.inStep.isNews && s.stands() && st.isRecent(s.NewsAt) }
	return beforeReview{
		state:    in.State,
		severity: in.worst().EffectiveSeverity,
		existed:  in.hasSighting(func(s *Sighting) bool { return !s.inStep.isFresh }),
		wasNew:   in.State == Open && in.hasSighting(wasNews),
	}
}

// report adds to the step's Report what the review has changed in an incident.
func (st *step) report(in *Incident, before beforeReview) {
	becameNew := in.hasNews() && !before.wasNew && in.isNew(st.Now, st.NewFor)
	if becameNew {
		st.Found[TeamReason{in.Key.Team, in.Reason}]++
	}
	var what string
	switch {
	case in.State == before.state && !becameNew:
		return
	case in.State != Open:
		what = in.State.String()
	case before.state == Open:
		what = "renewed"
	case before.existed:
		what = "reopened"
	default:
		what = "opened"
	}
	if len(st.Notes) == maxNotes {
		st.MoreNotes++
		return
	}
	st.Notes = append(st.Notes, Note{what, in.id(), in.Reason, in.worst().EffectiveSeverity})
}
