package detect

import "cmp"

// EffectiveSeverity returns the severity that users see. habit is set if the
// finding is a habit of the fleet, and privileged if its user is an owner or admin.
func (j *Judge) EffectiveSeverity(f Finding, habit, privileged bool) Severity {
	severity := f.Severity
	if habit {
		severity = Info
	}
	staysInfo := severity == Info && f.Reason.Spec().KeepsInfoForAdmins
	if privileged && !f.Reason.Spec().Hygiene && !staysInfo {
		severity = min(severity+1, Critical)
	}
	return j.SeverityOr(f.Reason, severity)
}

// SeverityOr returns the severity that the rules set for a reason, or else the given one.
func (j *Judge) SeverityOr(reason Reason, otherwise Severity) Severity {
	return cmp.Or(j.rules.Severity[reason], otherwise)
}
