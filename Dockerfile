# Any image will do that has Go on its PATH, and CA certificates where Debian keeps them.
ARG BUILDER_IMAGE=golang:1.26

FROM ${BUILDER_IMAGE} AS build
ARG GOPROXY
ENV CGO_ENABLED=0
WORKDIR /out/state
WORKDIR /src
COPY go.mod go.sum ./
RUN ["go", "mod", "download"]
COPY . .
RUN ["go", "build", "-trimpath", "-ldflags=-s -w", "-o", "/out/slack_session_exporter", "."]

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/slack_session_exporter /
# For --storage.path. A new volume takes its owner from this directory.
COPY --from=build --chown=65532:65532 /out/state /state
USER 65532:65532
EXPOSE 10587
# The exporter reads its state file before it listens.
HEALTHCHECK --start-period=1m CMD ["/slack_session_exporter", "health"]
ENTRYPOINT ["/slack_session_exporter"]
