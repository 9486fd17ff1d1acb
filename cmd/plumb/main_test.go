package main

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

var update = flag.Bool("record", false, "rewrite the expected output in the scripts")

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"plumb": main}) }

// TestScripts runs each testdata/*.txtar. All can use the files in testdata/common,
// and none may leave scratch behind. go test -record rewrites their expected output.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:           "testdata",
		UpdateScripts: *update,
		Cmds:          map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
		Setup: func(env *testscript.Env) error {
			scratch := env.Getenv("TMPDIR")
			if scratch == "" {
				scratch = env.Getenv("TMP")
			}
			env.Defer(func() {
				left, _ := filepath.Glob(filepath.Join(scratch, "*"))
				partial, _ := filepath.Glob(filepath.Join(env.WorkDir, ".plumb*"))
				if len(left)+len(partial) > 0 {
					env.T().Fatal("left behind: ", left, partial)
				}
			})
			return os.CopyFS(env.WorkDir, os.DirFS("testdata/common"))
		},
	})
}

// exits is the script command "exits STATUS PROGRAM ARGUMENT...".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	if err := ts.Exec(args[1], args[2:]...); err == nil || !strings.HasSuffix(err.Error(), "exit status "+args[0]) {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

func TestMessagesWipeTheBar(t *testing.T) {
	var screen strings.Builder
	c := &console{out: &screen}
	bar := (&task{label: "reading", progress: func() (int64, int64) { return 1, 4 }}).bar(2 * time.Second)
	if want := "reading [======                  ]  25%, 6s left"; bar != want {
		t.Errorf("got %q, want %q", bar, want)
	}
	c.draw(bar)
	c.warn("odd")
	if want := "\r" + bar + "\r\r" + strings.Repeat(" ", len(bar)) + "\rplumb: warning: odd\n"; screen.String() != want {
		t.Errorf("got %q, want %q", screen.String(), want)
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for _, c := range newRootCommand(&app{console: new(console)}).Commands() {
		if !c.Hidden && !strings.Contains(c.Example, "plumb "+c.Name()) {
			t.Errorf("%s has none", c.Name())
		}
	}
}
