// Package stories has only tests. Each plays several listings to a whole exporter,
// and goes by what users get: its metrics, pages, API and state file.
package stories
