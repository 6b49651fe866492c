package cli

import (
	"io"
	"log/slog"

	"github.com/go-kit/log"
	"github.com/go-kit/log/level"
	sloggokit "github.com/tjhop/slog-gokit"
)

// The values of --log.level and --log.format.
var (
	logLevels  = []string{"debug", "info", "warn", "error"}
	logFormats = []string{"logfmt", "json"}
)

// newLoggers returns two ways into one log: ours, and the one that exporter-toolkit takes.
func newLoggers(w io.Writer, minimum, format string) (log.Logger, *slog.Logger) {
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
			keyvals[i] = "ts"
			keyvals[i+1] = log.DefaultTimestampUTC()
		}
	}
	return l.Logger.Log(keyvals...)
}
