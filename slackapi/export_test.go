package slackapi

import "net/http"

// Transport lets a test trust its own server's certificate.
func (c *Client) Transport() *http.Transport { return c.http.Transport.(*http.Transport) }
