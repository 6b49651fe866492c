module slack_session_exporter

go 1.26.0

require (
	github.com/go-json-experiment/json v1.27.2
	github.com/go-kit/log v0.2.1
	github.com/google/go-cmp v0.7.0
	go.uber.org/goleak v1.3.0
	go.yaml.in/yaml/v3 v3.0.6
	golang.org/x/text v0.44.0
)

require (
	github.com/go-logfmt/logfmt v0.6.1 // indirect
	github.com/stretchr/testify v1.12.1 // indirect
)
