package web

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/go-kit/log"
	"github.com/go-kit/log/level"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// This much of Prometheus's time-out is kept for writing the answer.
const answerTime = 500 * time.Millisecond

func (cfg *Config) metrics(w http.ResponseWriter, r *http.Request) {
	ctx := r.Context()
	if seconds, err := strconv.ParseFloat(r.Header.Get("X-Prometheus-Scrape-Timeout-Seconds"), 64); err == nil && seconds > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Duration(min(seconds, 1e6)*float64(time.Second))-answerTime)
		defer cancel()
	}
	// The default on an error is HTTP 500, which is right: never a part of the metrics.
	promhttp.HandlerFor(cfg.Gatherer(ctx), promhttp.HandlerOpts{ErrorLog: scrapeLog{cfg.Logger}}).ServeHTTP(w, r)
}

type scrapeLog struct{ log.Logger }

func (l scrapeLog) Println(v ...any) {
	level.Warn(l.Logger).Log("msg", "Cannot answer a scrape", "err", peerAddress.ReplaceAllString(fmt.Sprint(v...), "[address]"))
}
