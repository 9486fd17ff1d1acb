package main

import (
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/testkit/rangetest"
)

func TestIndexAtURL(t *testing.T) {
	path, content := rangetest.Grid(t, 20)
	routes := http.NewServeMux()
	routes.Handle("/grid", rangetest.Content(content, "a"))
	routes.Handle("/flaky", rangetest.Spoil(rangetest.Content(content, "a"), 8, rangetest.Status(503), rangetest.CutOff))
	routes.Handle("/half", rangetest.Content(content[:len(content)/2], "a"))
	routes.Handle("/map", rangetest.Content([]byte(`{"type":"FeatureCollection","features":[]}`), "a"))
	routes.HandleFunc("/whole", func(w http.ResponseWriter, _ *http.Request) { w.Write(content) })
	server := httptest.NewServer(routes)
	defer server.Close()
	signed := func(route string) string { return server.URL + route + "?Signature=secret" }
	plumb := func(call, index string) (string, int) {
		words := strings.Fields(call)
		command := exec.Command("plumb", append([]string{words[0], index}, words[1:]...)...) // TestMain puts it on the PATH
		said, _ := command.CombinedOutput()
		return string(said), command.ProcessState.ExitCode()
	}

	for _, call := range []string{"locate --at 3.5,4 --at 17.5,1.5", "shoot --at 3.5,4.5", "info"} {
		want, _ := plumb(call, path)
		if got, status := plumb(call, signed("/flaky")); status != exitDone || got != want {
			t.Errorf("%s: status %d, and\n%s\nnot\n%s", call, status, got, want)
		}
	}
	for _, c := range []struct {
		call, route string
		status      int
		says        string
	}{
		{"info --stats", "/grid", exitDone, "0 retries"},
		{"info", "/gone", exitFailed, "/gone: file does not exist"},
		{"info", "/whole", exitFailed, "/whole: the server does not honour range requests"},
		{"info", "/half", exitFailed, "/half: the index is damaged"},
		{"locate --at 1,1", "/map", exitFailed, "/map: not a plumb index"},
		{"locate --at 1,1 --id name", "/grid", exitWrongCall, "/grid is an index"},
		{"check", "/grid", exitDone, "/grid"},
		{"compact", "/grid", exitFailed, "/grid"},
		{"build", "/grid", exitFailed, "/grid"},
		{"delete 7", "/grid", exitWrongCall, "can only be read"},
	} {
		if said, status := plumb(c.call, signed(c.route)); status != c.status || !strings.Contains(said, c.says) || strings.Contains(said, "secret") {
			t.Errorf("%s of %s: status %d, and %q, which should say %q and keep secrets", c.call, c.route, status, said, c.says)
		}
	}
}
