package main

import (
	"slices"
	"testing"
)

func TestTargets(t *testing.T) {
	got, err := parseTargets("windows/arm64,linux/amd64,windows/arm64")
	if want := []target{{"linux", "amd64"}, {"windows", "arm64"}}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	for _, list := range []string{"", "linux", "linux/386"} {
		if _, err := parseTargets(list); err == nil {
			t.Errorf("%q was taken", list)
		}
	}
}

func TestVersions(t *testing.T) {
	for version, valid := range map[string]bool{"v1.2.3": true, "v1.0.0-rc.1+x": true, "v1 -X": false, "../v1": false} {
		if got, err := chooseVersion(version); (err == nil) != valid || valid && got != version {
			t.Errorf("%q: got %q, %v", version, got, err)
		}
	}
}
