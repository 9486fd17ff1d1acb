package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/testkit/manual"
)

// tryPage runs a page's commands beside a copy of examples/. TestMain puts plumb on the PATH.
func tryPage(t *testing.T, page string) error {
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	return manual.Run(page, "plumb", dir)
}

func TestManualShowsWhatCommandsPrint(t *testing.T) {
	docs, _ := filepath.Glob("../../docs/*.md")
	for _, path := range append(docs, "../../README.md", "../../examples/README.md") {
		name := strings.TrimPrefix(filepath.ToSlash(path), "../../")
		t.Run(name, func(t *testing.T) {
			page, err := os.ReadFile(path)
			if err == nil && (name == "README.md" || name == "docs/tutorial.md") {
				err = manual.CheckAllAreRun(string(page))
			}
			if err == nil {
				err = tryPage(t, string(page))
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestManualThatIsWrongFails(t *testing.T) {
	const serve = "$ plumb build a.plumb\n$ plumb serve a.plumb &\n"
	for commands, want := range map[string]string{
		"$ plumb --version\nplumb v0":                   "and the page shows\nplumb v0",
		"$ plumb info missing.plumb":                    "exit status 1",
		"$ plumb serve missing.plumb &":                 "the server ended",
		"$ ls":                                          "only plumb and curl",
		serve + "$ curl localhost:8080/healthz\nailing": `{"status":"ok"}`,
		serve + "$ curl -H 'Content-Type: text/csv' --data-binary @examples/cities.csv localhost:8080/v1/locate": "Ankara,32.85,39.93",
	} {
		if err := tryPage(t, "```console\n"+commands+"\n```\n"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", commands, err, want)
		}
	}
}
