package web

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"slack_session_exporter/internal/testkit/child"
)

func TestOnlyAClientCertificateThatIsRequiredAndVerifiedIsAuthentication(t *testing.T) {
	dir := t.TempDir()
	cert, key, err := child.Certificate(dir)
	if err != nil {
		t.Fatal(err)
	}
	for authType, want := range map[string]bool{
		"RequestClientCert": false, "RequireAnyClientCert": false, "VerifyClientCertIfGiven": false, "RequireAndVerifyClientCert": true,
	} {
		path := filepath.Join(dir, "web.yml")
		text := fmt.Sprintf("tls_server_config: {cert_file: '%s', key_file: '%s', client_ca_file: '%[1]s', client_auth_type: %[3]s}", cert, key, authType)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := CheckConfig(path); err != nil || got != (Security{TLS: true, Authentication: want}) {
			t.Errorf("%s: got %+v, %v", authType, got, err)
		}
	}
}
