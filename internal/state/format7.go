package state

// Format 7 is format 6 with one more usual size, and one more field in a former release. These types never change either.

// withPhoneV7 says whom a usualSizeV5 counts.
const withPhoneV7 = "users_with_phone"

// In a formerReleaseV7, OnlyInfo is set if the finding was not below a minimum. Format 6 does not
// say, so its releases count as below one, and an upgrade tells of nobody again.
type formerReleaseV7 struct {
	formerReleaseV6
	OnlyInfo bool `json:"only_info,omitzero"`
}
