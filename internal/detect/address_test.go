package detect

import (
	"net/netip"
	"testing"
)

func sameAsNetip(t *testing.T, text string) {
	t.Helper()
	want, _ := netip.ParseAddr(text)
	if got := ParseIP(text); got != want.Unmap().WithZone("") {
		t.Fatalf("%q is %v, want %v", text, got, want)
	}
}

func TestParseIPAgreesWithNetipOnEachSlipOfAnAddress(t *testing.T) {
	for _, text := range []string{
		"2001:db8:0:1f:ABCD:ef01:2345:6789", "0:0:0:0:0:ffff:c000:201", "2001:0db8:0000:0000:0000:0000:0000:0001",
		"2001:db8:1:2:3:4::5", "0:0:0:0:0:ffff:192.0.2.1", "fe80:0:0:0:1:2:3:4%0", "192.0.2.1",
	} {
		for at := range len(text) + 1 {
			before, after := text[:at], text[min(at+1, len(text)):]
			sameAsNetip(t, before)
			sameAsNetip(t, before+after)
			for c := range 256 {
				slip := string([]byte{byte(c)})
				sameAsNetip(t, before+slip+after)
				sameAsNetip(t, before+slip+text[at:])
			}
		}
	}
}
