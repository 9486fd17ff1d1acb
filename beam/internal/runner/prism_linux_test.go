package runner

import (
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestPrismListensOnLoopbackAlone(t *testing.T) {
	endpoint, err := embeddedPrism()
	if err != nil {
		t.Fatal(err)
	}
	port := fmt.Sprintf(":%04X", netip.MustParseAddrPort(endpoint).Port())
	const listening = "0A"
	var addresses []string
	for _, table := range []string{"/proc/net/tcp", "/proc/net/tcp6"} {
		text, _ := os.ReadFile(table) // there may be no IPv6
		for line := range strings.Lines(string(text)) {
			if fields := strings.Fields(line); strings.HasSuffix(fields[1], port) && fields[3] == listening {
				addresses = append(addresses, fields[1][len(fields[1])-len(port)-8:][:8])
			}
		}
	}
	if len(addresses) != 1 || !slices.Contains([]string{"0100007F", "7F000001"}, addresses[0]) { // in the machine's byte order
		t.Errorf("the kernel has %s listening on %v", endpoint, addresses)
	}
}
