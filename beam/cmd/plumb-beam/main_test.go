package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/plumb/plumb/beam/internal/testkit"
)

// asCommand, in the environment, makes the test binary the command.
const asCommand = "PLUMB_BEAM_TEST_MAIN"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

func TestCommand(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	index, _ := testkit.Grid(t, 3)
	t.Chdir(t.TempDir())
	if err := os.WriteFile("day.csv", []byte("east,north\n0.5,1.5\n,\n9,9\n1,0.5\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		flags  string
		status int
		says   string
	}{
		{"--input *.csv --output out --x east --y north --pairs --slabs 8 --memory 16MiB", 0, "2 of 4 rows matched, in 3 pairs; 1 bad"},
		{"--help", 0, "-endpoint"},
		{"--input day.csv", exitWrongCall, "all needed"},
		{"--output out --input day.csv night.csv", exitWrongCall, "put quotes around a pattern"},
		{"--input day.csv --output out --pairs --fields name", exitWrongCall, "pairs does not go with fields"},
		{"--memory 1MiB", exitWrongCall, "8MiB or more"},
		{"--input night.csv --output out", exitFailed, "night.csv: file does not exist"},
		{"--input day.csv --output out --x west --y north", exitFailed, "west"},
		{"--input day.csv --output out --runner flink", exitWrongCall, "--output is a local folder"},
		{"--input day.csv --output file:///out --runner spark", exitWrongCall, "--output is a local folder"},
		{"--input day.csv --output out --runner flink --shared-disk", exitFailed, "no job service endpoint"},
		{"--input day.csv --output out --runner flink --environment_type LOOPBACK", exitFailed, "no job service endpoint"},
		{"--input \x1b.csv --output out", exitFailed, "\uFFFD.csv"},
	} {
		command := exec.Command(self, append([]string{"--index", index}, strings.Fields(c.flags)...)...)
		command.Env = []string{asCommand + "=1"}
		output, _ := command.CombinedOutput()
		if status := command.ProcessState.ExitCode(); status != c.status || !strings.Contains(string(output), c.says) {
			t.Errorf("%s: status %d, and\n%s\nwhich should say %q", c.flags, status, output, c.says)
		}
	}
	if got, err := os.ReadFile("out/day.csv"); string(got) != "row,id\n0,1\n3,0\n3,3\n" {
		t.Errorf("the pairs are %q; %v", got, err)
	}
}
