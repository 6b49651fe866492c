package ocsf

import (
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
)

// These are the parts of OCSF 1.8.0's Detection Finding that we fill. Times are in milliseconds since 1970.

type detectionFinding struct {
	ClassUID     int          `json:"class_uid"`
	ClassName    string       `json:"class_name"`
	CategoryUID  int          `json:"category_uid"`
	ActivityID   int          `json:"activity_id"`
	ActivityName string       `json:"activity_name"`
	TypeUID      int          `json:"type_uid"`
	Time         int64        `json:"time"`
	SeverityID   int          `json:"severity_id"`
	Severity     string       `json:"severity"`
	StatusID     int          `json:"status_id"`
	Status       string       `json:"status"`
	StatusDetail string       `json:"status_detail,omitzero"`
	Message      string       `json:"message"`
	IsAlert      bool         `json:"is_alert"`
	Metadata     metadata     `json:"metadata"`
	FindingInfo  findingInfo  `json:"finding_info"`
	Evidences    []evidence   `json:"evidences"`
	Observables  []observable `json:"observables,omitempty"`
}

type metadata struct {
	Version   string  `json:"version"`
	UID       string  `json:"uid"`
	TenantUID string  `json:"tenant_uid,omitzero"`
	Product   product `json:"product"`
}

type product struct {
	Name       string `json:"name"`
	VendorName string `json:"vendor_name"`
	Version    string `json:"version,omitzero"`
}

type findingInfo struct {
	UID           string   `json:"uid"`
	Title         string   `json:"title"`
	Desc          string   `json:"desc"`
	Types         []string `json:"types"`
	FirstSeenTime int64    `json:"first_seen_time"`
	LastSeenTime  int64    `json:"last_seen_time"`
	ModifiedTime  int64    `json:"modified_time"`
	SrcURL        string   `json:"src_url,omitzero"`
}

type evidence struct {
	Name        string   `json:"name"`
	Actor       actor    `json:"actor,omitzero"`
	SrcEndpoint endpoint `json:"src_endpoint,omitzero"`
	Data        device   `json:"data"`
}

type actor struct {
	User    user    `json:"user"`
	Session session `json:"session,omitzero"`
}

type user struct {
	UID       string `json:"uid"`
	FullName  string `json:"full_name,omitzero"`
	EmailAddr string `json:"email_addr,omitzero"`
	TypeID    int    `json:"type_id,omitzero"`
}

type session struct {
	UID string `json:"uid"`
}

type endpoint struct {
	IP               string           `json:"ip"`
	OS               system           `json:"os,omitzero"`
	Location         location         `json:"location,omitzero"`
	AutonomousSystem autonomousSystem `json:"autonomous_system,omitzero"`
}

type system struct {
	Name    string `json:"name"`
	TypeID  int    `json:"type_id"`
	Version string `json:"version,omitzero"`
}

type location struct {
	Country string `json:"country"`
}

type autonomousSystem struct {
	Number uint32 `json:"number"`
	Name   string `json:"name,omitzero"`
}

// A device has Slack's own names for what OCSF has no field for. With no IP there is no endpoint, and so that includes the OS.
type device struct {
	ClientVersion string `json:"slack_client_version,omitzero"`
	Hardware      string `json:"device_hardware,omitzero"`
	OS            string `json:"os,omitzero"`
	OSVersion     string `json:"os_version,omitzero"`
}

type observable struct {
	Name   string `json:"name"`
	TypeID int    `json:"type_id"`
	Value  string `json:"value"`
}

// An enum is a value of one of OCSF's, with its caption.
type enum struct {
	id   int
	name string
}

var (
	create, update, closeActivity = enum{1, "Create"}, enum{2, "Update"}, enum{3, "Close"}

	// These are by history.State, and by detect.Severity.
	statuses   = []enum{history.Open: {1, "New"}, history.Ended: {4, "Resolved"}, history.Cleared: {3, "Suppressed"}}
	severities = []enum{detect.Info: {1, "Informational"}, detect.Warning: {3, "Medium"}, detect.Critical: {5, "Critical"}}

	// Any other family is 0, which is unknown.
	osTypes = map[string]int{detect.Windows: 100, detect.Linux: 200, detect.Android: 201, detect.MacOS: 300, detect.IOS: 301}
)

const (
	classUID, categoryUID = 2004, 2

	// The product has no vendor, so its name is given as that too.
	productName = "slack_session_exporter"

	adminUser = 2

	ipObservable, emailObservable, userObservable = 2, 5, 31
)
