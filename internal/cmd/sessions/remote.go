package sessions

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/textfile"
	"slack_session_exporter/internal/web"
)

// A Remote is a running exporter.
type Remote struct {
	// URL is the exporter's, its page's or its API's. It may hold a user and password.
	URL                       string
	CAFile, CertFile, KeyFile string
	Username, PasswordFile    string
}

// get returns the body of the API's answer to a query.
func (r Remote) get(ctx context.Context, query url.Values) (io.ReadCloser, error) {
	req, err := r.request(ctx, query)
	if err != nil {
		return nil, err
	}
	security, err := r.tlsConfig()
	if err != nil {
		return nil, err
	}
	client := &http.Client{Transport: &http.Transport{
		Proxy: http.ProxyFromEnvironment, TLSClientConfig: security, DisableKeepAlives: true,
		TLSHandshakeTimeout: 30 * time.Second, ResponseHeaderTimeout: 2 * time.Minute,
	}}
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

func (r Remote) request(ctx context.Context, query url.Values) (*http.Request, error) {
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
	u.Path = strings.TrimRight(u.Path, "/")
	for _, page := range []string{web.APIPath, "/sessions", "/metrics"} {
		u.Path = strings.TrimSuffix(u.Path, page)
	}
	u.Path, u.RawQuery = u.Path+web.APIPath, query.Encode()

	username := cmp.Or(r.Username, u.User.Username())
	password, _ := u.User.Password()
	if r.PasswordFile != "" {
		text, err := textfile.Read(r.PasswordFile)
		if err != nil {
			return nil, fmt.Errorf("--from.password-file: %w", err)
		}
		password = strings.TrimRight(text, "\n")
	}
	if u.User = nil; username != "" {
		u.User = url.UserPassword(username, password)
	}
	return http.NewRequestWithContext(ctx, http.MethodGet, u.String(), nil)
}

func (r Remote) tlsConfig() (*tls.Config, error) {
	config := &tls.Config{}
	if r.CAFile != "" {
		pem, err := os.ReadFile(r.CAFile)
		if err != nil {
			return nil, fmt.Errorf("--from.ca-file: %w", err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("--from.ca-file: %s holds no PEM certificate", r.CAFile)
		}
	}
	if r.CertFile != "" || r.KeyFile != "" {
		pair, err := tls.LoadX509KeyPair(r.CertFile, r.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("--from.cert-file and --from.key-file: %w", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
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
		return errors.New("there is no sessions API at that address: check it, and start the exporter with --web.enable-sessions")
	case strings.Contains(string(body), "HTTP request to an HTTPS server"):
		return errors.New("the exporter uses TLS: start --from with https://")
	case json.Unmarshal(body, &reply) == nil && reply.Error != "":
		return errors.New("the exporter says: " + format.Printable(reply.Error))
	}
	return fmt.Errorf("the exporter answered HTTP %d", resp.StatusCode)
}
