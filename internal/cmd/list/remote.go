package list

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/prometheus/common/config"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/proxyenv"
	"slack_session_exporter/internal/textfile"
)

// A Remote is a running exporter.
type Remote struct {
	// URL is the exporter's, a page's or an API's. It may hold a user and password.
	URL                       string
	CAFile, CertFile, KeyFile string
	Username, PasswordFile    string
}

// An exporter answers at once, or after a scrape's wait.
const answerTimeout = 2 * time.Minute

// get returns the body of an API's answer to a query.
func (r Remote) get(ctx context.Context, path string, query url.Values) (io.ReadCloser, error) {
	u, err := r.parse()
	if err != nil {
		return nil, err
	}
	client, err := r.client(u)
	if err != nil {
		return nil, err
	}
	u.User = nil
	u.Path += path
	u.RawQuery = query.Encode()
	ctx, cancel := context.WithCancelCause(ctx)
	defer time.AfterFunc(answerTimeout, func() { cancel(errors.New("no answer came in time")) }).Stop()
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, u.String(), nil)
	if err != nil {
		return nil, err
	}
	resp, err := client.Do(req)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		if _, untrusted := errors.AsType[x509.UnknownAuthorityError](err); untrusted {
			return nil, fmt.Errorf("%w; give its CA's certificate with --from.ca-file", failure.Err)
		}
		return nil, fmt.Errorf("cannot reach the exporter: %w", failure.Err)
	}
	if resp.StatusCode != http.StatusOK {
		defer resp.Body.Close()
		return nil, refusal(resp)
	}
	return resp.Body, nil
}

var pageInURL = regexp.MustCompile(`(/api/v1/(sessions|findings)|/sessions|/findings(/\w+)?|/metrics)?/*$`)

// parse returns the address of the exporter's top page, with no slash at its end.
func (r Remote) parse() (*url.URL, error) {
	if !strings.Contains(r.URL, "://") {
		r.URL = "http://" + r.URL
	}
	u, err := url.Parse(r.URL)
	switch {
	// The parser's own error would repeat the URL, with any password in it.
	case err != nil, u.Host == "", u.Scheme != "http" && u.Scheme != "https":
		return nil, errors.New("--from must look like http://localhost:10587")
	case u.RawQuery != "":
		return nil, errors.New("--from takes no query string: give filters as flags")
	}
	u.Path = pageInURL.ReplaceAllString(u.Path, "")
	return u, nil
}

func (r Remote) client(u *url.URL) (*http.Client, error) {
	if _, err := proxyenv.For(u.Scheme); err != nil {
		return nil, err
	}
	cfg := config.HTTPClientConfig{
		TLSConfig:       config.TLSConfig{CAFile: r.CAFile, CertFile: r.CertFile, KeyFile: r.KeyFile},
		ProxyConfig:     config.ProxyConfig{ProxyFromEnvironment: true},
		FollowRedirects: true,
	}
	password, _ := u.User.Password()
	if r.PasswordFile != "" {
		// The library would not read a file that was saved as UTF-16.
		text, err := textfile.Read(r.PasswordFile)
		if err != nil {
			return nil, fmt.Errorf("--from.password-file: %w", err)
		}
		password = strings.TrimRight(text, "\n")
	}
	if username := cmp.Or(r.Username, u.User.Username()); username != "" {
		cfg.BasicAuth = &config.BasicAuth{Username: username, Password: config.Secret(password)}
	}
	client, err := config.NewClientFromConfig(cfg, "from", config.WithKeepAlivesDisabled())
	if err != nil {
		return nil, fmt.Errorf("--from.ca-file, --from.cert-file and --from.key-file: %w", err)
	}
	// The library gives the password to every request, so it must not leave the exporter's host.
	client.CheckRedirect = func(next *http.Request, via []*http.Request) error {
		if next.URL.Hostname() != u.Hostname() || len(via) > 10 {
			return http.ErrUseLastResponse
		}
		return nil
	}
	return client, nil
}

func refusal(resp *http.Response) error {
	body, _ := io.ReadAll(io.LimitReader(resp.Body, 4096))
	var reply struct {
		Error string `json:"error"`
	}
	switch {
	case resp.StatusCode == http.StatusUnauthorized:
		return errors.New("the exporter wants a user name and password that it knows: give --from.username and --from.password-file")
	case resp.StatusCode == http.StatusNotFound:
		return errors.New("there is no such API at that address: check it, and start the exporter with --web.enable-sessions")
	case strings.Contains(string(body), "HTTP request to an HTTPS server"):
		return errors.New("the exporter uses TLS: start --from with https://")
	case json.Unmarshal(body, &reply) == nil && reply.Error != "":
		return errors.New("the exporter says: " + format.Printable(reply.Error))
	}
	return fmt.Errorf("the exporter answered HTTP %d", resp.StatusCode)
}
