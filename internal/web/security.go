package web

import (
	"fmt"
	"os"

	toolkit "github.com/prometheus/exporter-toolkit/web"
	"go.yaml.in/yaml/v2"
)

// OpenSessionsWarning is for pages that have no authentication.
const OpenSessionsWarning = "The pages show personal data to anyone who can reach them; turn on authentication with --web.config.file"

// Security is what a web configuration file turns on.
type Security struct{ TLS, Authentication bool }

// CheckConfig validates the file of --web.config.file, if there is one.
func CheckConfig(path string) (Security, error) {
	if path == "" {
		return Security{}, nil
	}
	var config toolkit.Config
	text, err := os.ReadFile(path)
	if err == nil {
		err = toolkit.Validate(path)
	}
	// The toolkit does not hand out what it reads. This is its type and its YAML
	// library, so that the two readings cannot differ.
	if err == nil {
		err = yaml.Unmarshal(text, &config)
	}
	if err != nil {
		return Security{}, fmt.Errorf("web config file %s: %w", path, err)
	}
	return Security{
		TLS:            config.TLSConfig.IsEnabled(),
		Authentication: len(config.Users) > 0 || config.TLSConfig.ClientAuth == "RequireAndVerifyClientCert",
	}, nil
}
