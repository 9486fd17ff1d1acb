package main

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// findInDeploy returns the first group of each match in a file of deploy/.
func findInDeploy(t *testing.T, name, pattern string) (found []string) {
	text, err := os.ReadFile(filepath.Join("../../deploy", name))
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(string(text), -1) {
		found = append(found, match[1])
	}
	if found == nil {
		t.Fatalf("%s has no %s: %v", name, pattern, err)
	}
	return found
}

func TestDeployedCommandsServeWhatTheAlertsWatch(t *testing.T) {
	dir, plumb := workFolder(t)
	if said, err := plumb("build", "fences.plumb", "--crs", "EPSG:4326").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	unit := findInDeploy(t, "plumb.service", `ExecStart=\S+ (.*)`)[0]
	unit = strings.NewReplacer("/var/lib/plumb", dir, "/var/cache/plumb", dir).Replace(unit)
	var image []string
	if err := json.Unmarshal([]byte(findInDeploy(t, "Containerfile", `\nCMD (.*)`)[0]), &image); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{strings.Fields(unit), image} {
		s := startServing(t, plumb(args...)) // whose own --listen comes last, and counts
		if status, answer := s.call("POST", "/v1/features", fenceAt("1", 0)); status != http.StatusOK {
			t.Errorf("%q answers %d %s", args, status, answer)
		}
		s.call("GET", "/v1/locate?x=0&y=0", "")
		_, metrics := s.call("GET", "/metrics", "")
		for _, series := range findInDeploy(t, "alerts.yml", `(plumb_\w+(\{[^}]*)?|process_\w+)`) {
			if !strings.Contains(metrics, "\n"+series) {
				t.Errorf("the server has no series %s", series)
			}
		}
		s.stop(t)
	}
}
