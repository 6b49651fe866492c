package slacksim

import (
	"fmt"
	"net"
	"net/http"
	"time"
)

// Listen serves on a free loopback port until stop is called.
func (s *Server) Listen() (apiURL string, stop func(), err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", nil, fmt.Errorf("starting the simulated Slack: %w", err)
	}
	return "http://" + listener.Addr().String() + "/api/", Serve(listener, s), nil
}

// Serve serves on listener until stop is called.
func Serve(listener net.Listener, handler http.Handler) (stop func()) {
	server := &http.Server{Handler: handler, ReadHeaderTimeout: time.Minute}
	done := make(chan struct{})
	go func() {
		defer close(done)
		_ = server.Serve(listener)
	}()
	return func() {
		_ = server.Close()
		<-done
	}
}
