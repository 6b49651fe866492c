package slackapi

import (
	"maps"
	"regexp"
	"slices"
	"time"
)

// An Error is a failed call. Its text names the cause and the next step, and
// holds no token and nothing about any user.
type Error struct {
	// Code is Slack's error code, or one of the client's own.
	Code string

	detail     string
	retryAfter time.Duration
}

func (e *Error) Error() string {
	text := e.Code + ": " + e.meaning().advice
	if e.detail != "" {
		text += " (" + e.detail + ")"
	}
	return text
}

func (e *Error) meaning() meaning {
	if m, ok := meanings[e.Code]; ok {
		return m
	}
	return meaning{fail, "Slack refused the request with a code that this version does not know; look it up in Slack's reference for the method"}
}

// TokenRejected reports whether Slack refused the token or its rights. Waiting does not fix that.
func (e *Error) TokenRejected() bool {
	remedy := e.meaning().remedy
	return remedy == rereadToken || remedy == needsRights
}

// RateLimited reports whether Slack refused the request for its rate limit.
func (e *Error) RateLimited() bool { return e.Code == codeRateLimited }

// ErrorCodes returns every code known to be counted as an error, sorted.
func ErrorCodes() []string { return slices.Sorted(maps.Keys(meanings)) }

// WarningCodes returns the known warnings.
func WarningCodes() []string { return []string{"missing_charset", "superfluous_charset"} }

// Codes end up in labels and logs, so free text is not taken for one.
var codeShape = regexp.MustCompile(`^[a-z][a-z0-9_]{0,63}$`)

const (
	codeNoSessions      = "no_active_sessions"
	codeRateLimited     = "ratelimited"
	codeInvalidCursor   = "invalid_cursor"
	codeMissingScope    = "missing_scope"
	codeRequestTimeout  = "request_timeout"
	codeHTTP3xx         = "http_3xx"
	codeHTTP4xx         = "http_4xx"
	codeHTTP5xx         = "http_5xx"
	codeNetwork         = "network"
	codeTimeout         = "timeout"
	codeInvalidResponse = "invalid_response"
	codeTooLarge        = "response_too_large"
	codeCursorLoop      = "cursor_loop"
	codeTooMany         = "too_many_sessions"
)

// A remedy is what the client does about an error by itself.
type remedy int

const (
	fail remedy = iota
	retry
	rereadToken
	// needsRights is like fail, where the fault is in what the token may do.
	needsRights
)

type meaning struct {
	remedy remedy
	advice string
}

const (
	slackTrouble = "Slack has trouble on its side; if it lasts, see Slack's status page"
	reinstall    = "have an org owner or admin install the app on the organisation again, and use the new token"
	useAdmin     = "the token's user is not an org owner or admin; " + reinstall
	methodGone   = "the server does not offer this method; check the API URL, then look for a newer release of the exporter"
	malformed    = "Slack could not read the request; check whether a proxy rewrites it, and otherwise report a bug"
	needBoth     = "a lookup needs both a user ID and a team ID"
)

var meanings = map[string]meaning{
	codeRateLimited:   {retry, "Slack's rate limit is used up; every replica and tool with this app's token shares it, so lower the requests per minute"},
	codeInvalidCursor: {fail, "Slack let the paging cursor expire, and again after starting over; let the listing run faster with a larger page size or pace"},

	"internal_error":      {retry, slackTrouble},
	"fatal_error":         {retry, slackTrouble},
	"service_unavailable": {retry, slackTrouble},
	codeRequestTimeout:    {retry, "the request reached Slack late or cut short; if it lasts, check the network and any proxy"},
	"team_added_to_org":   {retry, "a workspace is being moved into the organisation; wait until that is done"},
	"org_login_required":  {retry, "a workspace is being migrated to the organisation; wait until that is done"},

	"not_authed":                {rereadToken, "no token reached Slack; check whether a proxy drops the Authorization header"},
	"invalid_auth":              {rereadToken, "Slack does not accept the token; check that it was copied whole and that this host is on the app's IP allow-list"},
	"token_expired":             {rereadToken, "the token has expired; with token rotation on, something must write a fresh one to the token file every 12 hours"},
	"token_revoked":             {rereadToken, "the token was revoked or the app removed; " + reinstall},
	"account_inactive":          {rereadToken, "the token's user was deactivated; " + reinstall},
	"not_allowed_token_type":    {rereadToken, "this is a bot token or one from a workspace install; install the app on the organisation and use " + tokenNeeded},
	"is_bot":                    {rereadToken, "this is a bot token; use " + tokenNeeded},
	"two_factor_setup_required": {rereadToken, "the token's user must set up two-factor authentication"},

	codeMissingScope:           {needsRights, "the token lacks a scope; add it under the app's user token scopes and reinstall the app on the organisation"},
	"not_an_admin":             {needsRights, useAdmin},
	"admin_unauthorized":       {needsRights, useAdmin},
	"no_permission":            {needsRights, "the token may not do this; " + reinstall},
	"access_denied":            {needsRights, "Slack denies the token access; " + reinstall},
	"team_access_not_granted":  {needsRights, "the app is installed on a workspace; install it on the organisation"},
	"accesslimited":            {needsRights, "this host is not on the IP allow-list; add its outgoing address in Slack"},
	"ekm_access_denied":        {needsRights, "the organisation's key management has suspended access; ask its administrators"},
	"enterprise_is_restricted": {needsRights, "Slack bars this method for the organisation; ask Slack's support"},
	"feature_not_enabled":      {needsRights, "the admin API is only for an Enterprise plan; use a token of an Enterprise organisation"},

	"unknown_method":      {fail, methodGone},
	"method_deprecated":   {fail, methodGone},
	"deprecated_endpoint": {fail, methodGone},

	"user_not_found":   {fail, "Slack knows no such user; give an ID that starts with U or W"},
	"team_not_found":   {fail, "Slack knows no such team; give an ID that starts with T or E"},
	"missing_team":     {fail, needBoth},
	"missing_user":     {fail, needBoth},
	"bots_not_allowed": {fail, "bots have no sessions; give a person's user ID"},

	"invalid_arguments": {fail, malformed},
	"invalid_arg_name":  {fail, malformed},
	"invalid_array_arg": {fail, malformed},
	"invalid_charset":   {fail, malformed},
	"invalid_form_data": {fail, malformed},
	"invalid_post_type": {fail, malformed},
	"missing_post_type": {fail, malformed},

	codeHTTP3xx:         {fail, "the server answered with a redirect, which is never followed; check the API URL and any proxy"},
	codeHTTP4xx:         {fail, "the server refused the request; check the API URL and any proxy"},
	codeHTTP5xx:         {retry, "Slack or a proxy failed; if it lasts, see Slack's status page"},
	codeNetwork:         {retry, "Slack could not be reached; check DNS, the firewall, HTTPS_PROXY, and for a private CA SSL_CERT_FILE"},
	codeTimeout:         {retry, "no whole reply came in time; raise the timeout or lower the page size"},
	codeInvalidResponse: {retry, "the reply is not one of Slack's; check the API URL, and whether a proxy answers in Slack's place"},
	codeTooLarge:        {fail, "the reply is over 32 MiB or a million entries, far more than a page can be; check the API URL and any proxy"},
	codeCursorLoop:      {fail, "the paging would never end; check for a caching proxy, and otherwise tell Slack's support"},
	codeTooMany:         {fail, "the listing passed 5 million entries, the most that the exporter holds; check the API URL"},
}
