// Package proxyenv reads the proxy from the environment. Go's own reader passes
// over an address that it cannot parse, and secrets then go round the proxy.
package proxyenv

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/http/httpproxy"
)

// For returns the Proxy function of a transport whose requests have the scheme.
func For(scheme string) (func(*http.Request) (*url.URL, error), error) {
	env := httpproxy.FromEnvironment()
	if err := check("HTTPS_PROXY", env.HTTPSProxy); err != nil {
		return nil, err
	}
	if err := check("HTTP_PROXY", env.HTTPProxy); err != nil && scheme == "http" {
		return nil, err
	}
	proxy := env.ProxyFunc()
	return func(r *http.Request) (*url.URL, error) { return proxy(r.URL) }, nil
}

// The error never repeats the address, which may hold a password.
func check(name, address string) error {
	if address == "" {
		return nil
	}
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	u, err := url.Parse(address)
	if err != nil || !isProxyURL(u) {
		return fmt.Errorf("%s is not an address like http://user:password@proxy:3128; in a password, write %% as %%25, / as %%2F, ? as %%3F, # as %%23 and a space as %%20", name)
	}
	return nil
}

func isProxyURL(u *url.URL) bool {
	// A raw / ? or # in a password ends the host early, and the rest parses.
	endsAtHost := strings.Trim(u.Path, "/") == "" && u.RawQuery == "" && u.Fragment == ""
	return u.Hostname() != "" && endsAtHost && slices.Contains([]string{"http", "https", "socks5", "socks5h"}, u.Scheme)
}
