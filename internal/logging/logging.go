// Package logging sets up the one log that our code and exporter-toolkit share.
package logging

import (
	"io"
	"log/slog"

	"github.com/go-kit/log"
	"github.com/go-kit/log/level"
	sloggokit "github.com/tjhop/slog-gokit"

	"slack_session_exporter/slackapi"
)

// The values of --log.level and --log.format.
var (
	Levels  = []string{"debug", "info", "warn", "error"}
	Formats = []string{"logfmt", "json"}
)

// New returns our logger, and the same log as the toolkit wants it.
func New(w io.Writer, minimum, format string) (log.Logger, *slog.Logger) {
	encode := log.NewLogfmtLogger
	if format == "json" {
		encode = log.NewJSONLogger
	}
	filtered := level.NewFilter(encode(log.NewSyncWriter(w)), level.Allow(level.ParseDefault(minimum, level.InfoValue())))
	// The bridge adds a time and a caller of its own.
	bridged := slog.New(sloggokit.NewGoKitHandler(renameTime{filtered}, slog.LevelDebug))
	return log.With(filtered, "ts", log.DefaultTimestampUTC, "caller", log.DefaultCaller), bridged
}

// renameTime gives the toolkit's lines the same time key as ours.
type renameTime struct{ log.Logger }

func (l renameTime) Log(keyvals ...any) error {
	for i := 0; i+1 < len(keyvals); i += 2 {
		if keyvals[i] == slog.TimeKey {
			keyvals[i], keyvals[i+1] = "ts", log.DefaultTimestampUTC()
		}
	}
	return l.Logger.Log(keyvals...)
}

// WithoutTokens hides Slack tokens in each write to w. A parser's error quotes
// its input, and that is the token when the token file is given to the wrong flag.
func WithoutTokens(w io.Writer) io.Writer { return tokenHider{w} }

type tokenHider struct{ w io.Writer }

func (h tokenHider) Write(p []byte) (int, error) {
	if _, err := io.WriteString(h.w, slackapi.HideTokens(string(p))); err != nil {
		return 0, err
	}
	return len(p), nil
}
