version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - forbidigo
    - gocritic
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
  settings:
    depguard:
      rules:
        product:
          files: ["**/collector/*.go", "**/slackapi/*.go", "**/internal/**/*.go", "!**/internal/testkit/**", "!$test"]
          deny:
            - pkg: slack_session_exporter/internal/testkit
              desc: it is only for tests and benchmarks
        no-simulation:
          files: ["**/collector/*.go", "**/slackapi/*.go", "**/internal/**/*.go", "!**/internal/testkit/**", "!**/internal/cli/*.go", "!$test"]
          deny:
            - pkg: slack_session_exporter/internal/demo
              desc: only the command line starts the simulation, for --demo
    errcheck:
      exclude-functions:
        - (github.com/go-kit/log.Logger).Log
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - (io.ReadCloser).Close
    forbidigo:
      forbid:
        - pattern: ^time\.Sleep$
          msg: wait on an event, or use testing/synctest
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # A deferred Close is only ever used on what was opened for reading.
      - linters: [errcheck]
        source: "defer .*\\.Close\\(\\)"
      # Methods that satisfy an interface are described by the interface.
      - linters: [revive]
        text: "exported method .*\\.(Describe|Collect|Gather|ServeHTTP|String) should have comment"
      # The simulated year lists without HTTP, which NewSessions cannot.
      - linters: [staticcheck]
        path: year_test.go
        text: "collector.New is deprecated"
      # The classic dashboard schema is the one that every Grafana can import.
      - linters: [staticcheck]
        text: "Prefer using dashboardv2"
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [slack_session_exporter]
