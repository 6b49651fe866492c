# CONTRIBUTING.md says what each target does and needs.

MODULES := . dashboards e2e bench/baseline
RULES   := alerts/slack_session_exporter.rules.yml

export PATH := $(CURDIR)/bin:$(PATH)

.PHONY: tools build test race fuzz lint generate screenshot check-rules check-dashboards check-compose helm e2e soak bench dist check-install check-package check-image record-release clean

build:
	CGO_ENABLED=0 go build -trimpath -o bin/slack_session_exporter .

test:
	go test ./...

# All of ./stories would take ten minutes under the race detector. So it gets those stories in which
# goroutines work side by side: events that are being written, and scrapes during a listing.
race:
	go test -race -timeout 30m $$(go list ./... | grep -v '/stories$$')
	go test -race -short ./stories -run 'Event|LargeFleet'

fuzz:
	go test ./slackapi -run '^$$' -fuzz FuzzDecodeReply -fuzztime 30s

lint: bin/golangci-lint
	set -e; for module in $(MODULES); do (cd $$module; go mod tidy -diff; go vet ./...; $(CURDIR)/bin/golangci-lint run ./...); done
	shellcheck .ci/run scripts/* deploy/debian/*.sh

# The metric reference is made from the golden exposition, so that comes first.
generate:
	go test ./internal/cli -run 'TestGoldenExposition$$' -update
	go test ./internal/cli -run PageEquals -update
	go test ./alerts -run EqualsItsTemplate -update
	go -C dashboards run .
	cp $(RULES) dashboards/*.json deploy/helm/slack-session-exporter/files/

screenshot:
	go -C e2e test -count=1 -run TestFindingsPages . -screenshot $(CURDIR)/docs/findings.png

check-rules: bin/promtool3
	set -e; for promtool in promtool bin/promtool3; do $$promtool check rules $(RULES); $$promtool test rules alerts/tests/*.test.yml; done

check-dashboards:
	go -C dashboards test ./...

check-compose: bin/compose bin/promtool3
	scripts/check-compose

helm: bin/helm
	go -C e2e test -count=1 ./chart

e2e:
	go -C e2e test -count=1 -v -parallel 4 -timeout 60m .

soak:
	go -C e2e test -count=1 -v -timeout 60m -run 'TestAYear|TestAFortnight' . -year.users=50000 -fortnight.no-lines

bench:
	go test ./slackapi -count=1 -v -run TestListingTakesWithinTwoPercentOfThePaceFloor
	go test ./collector -count=1 -v -run TestATheftAlertsWithinAScrapeOfItsPage -delay.sessions=1000000 -delay.limit=1.15
	go test ./collector ./internal/web -run '^$$' -bench .
	go run ./bench

dist: bin/nfpm
	scripts/dist

check-install: dist
	scripts/check-install

check-package: dist
	scripts/check-package

check-image:
	scripts/check-image

record-release:
	go run ./releases/record $(or $(REV),HEAD)

clean:
	rm -rf bin dist

tools: bin/golangci-lint bin/promtool3 bin/helm bin/nfpm bin/compose

# Each tool is pinned in a module of its own. All but the linter run for seconds, so they are
# built without optimising, and promtool without the clouds that it can discover targets in.
TOOL_FLAGS := -gcflags='all=-N -l -dwarf=false' -tags=remove_all_sd
bin/golangci-lint: TOOL_FLAGS :=
bin/%: tools/%/go.mod tools/%/go.sum
	go -C tools/$* build $(TOOL_FLAGS) -ldflags='-s -w' -o $(CURDIR)/$@ $$(awk '/^tool /{print $$2}' $<)
	touch $@
