//go:build unix

package main

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	library "github.com/plumb/plumb"
)

const square = `{"type":"Feature","id":%d,"properties":{},"geometry":{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,9],[0,9]]]}}` + "\n"

// workFolder holds one.geojsonl and its index, and is also the folder for scratch.
func workFolder(t *testing.T) (dir string, plumb func(args ...string) *exec.Cmd) {
	dir = t.TempDir()
	plumb = func(args ...string) *exec.Cmd {
		command := exec.CommandContext(t.Context(), "plumb", args...) // TestMain puts it on the PATH
		command.Dir, command.Env = dir, append(os.Environ(), "TMPDIR="+dir)
		return command
	}
	if err := os.WriteFile(filepath.Join(dir, "one.geojsonl"), fmt.Appendf(nil, square, 0), 0o666); err != nil {
		t.Fatal(err)
	}
	if said, err := plumb("build", "one.plumb", "one.geojsonl").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	return dir, plumb
}

func assertUntouched(t *testing.T, dir string) {
	t.Helper()
	var names []string
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if !slices.Equal(names, []string{"one.geojsonl", "one.plumb"}) {
		t.Errorf("the folder holds %q", names)
	}
}

func TestInterruptLeavesNothing(t *testing.T) {
	var features strings.Builder
	for id := range 10_000 {
		fmt.Fprintf(&features, square, id)
	}
	rows := "x,y\n" + strings.Repeat("1,1\n", 250_000)
	for call, input := range map[string]string{
		"build new.plumb -":                 features.String(),
		"put one.plumb -":                   features.String(),
		"delete one.plumb -":                strings.Repeat(fmt.Sprintf("%0999d\n", 1), 1000) + "0\n",
		"locate - --at 1,1":                 features.String(),
		"locate one.geojsonl - -o out.csv":  rows,
		"locate one.plumb - -o out.parquet": rows,
	} {
		t.Run(call, func(t *testing.T) {
			dir, plumb := workFolder(t)
			command := plumb(strings.Fields(call)...)
			var said bytes.Buffer
			command.Stderr = &said
			stdin, _ := command.StdinPipe()
			if err := command.Start(); err != nil {
				t.Fatal(err)
			}
			io.WriteString(stdin, input) // more than a pipe holds, so the work has begun
			command.Process.Signal(os.Interrupt)
			if command.Wait(); command.ProcessState.ExitCode() != exitFailed || !strings.Contains(said.String(), "interrupted") {
				t.Errorf("it ended with %v: %s", command.ProcessState, &said)
			}
			assertUntouched(t, dir)
			if out, err := plumb("locate", "one.plumb", "--at", "1,1", "--pairs").Output(); string(out) != "row,id\n0,0\n" {
				t.Errorf("the index has changed: %.40q, %v", out, err)
			}
		})
	}
}

func TestClosedOutputIsQuiet(t *testing.T) {
	dir, plumb := workFolder(t)
	command := plumb("locate", "one.geojsonl", "-")
	var said bytes.Buffer
	command.Stdin, command.Stderr = strings.NewReader("x,y\n"+strings.Repeat("1,1\n", 100_000)), &said
	stdout, _ := command.StdoutPipe()
	stdout.Close()
	if command.Run(); command.ProcessState.ExitCode() != exitFailed || said.Len() > 0 {
		t.Errorf("it ended with %v: %s", command.ProcessState, &said)
	}
	assertUntouched(t, dir)
}

// TestPutAcknowledgesAtOnce sends each batch only after the one before is acknowledged.
func TestPutAcknowledgesAtOnce(t *testing.T) {
	_, plumb := workFolder(t)
	command := plumb("put", "one.plumb", "-", "--batch", "2")
	stdin, _ := command.StdinPipe()
	stdout, _ := command.StdoutPipe()
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewScanner(stdout)
	for sent := 2; sent <= 6; sent += 2 {
		fmt.Fprintf(stdin, square+square, sent-1, sent)
		if lines.Scan(); lines.Text() != fmt.Sprint("committed ", sent) {
			t.Fatalf("after %d features it says %q", sent, lines.Text())
		}
	}
	want := `"features": 7`
	if runtime.GOOS != "linux" {
		want = "one.plumb" // in the refusal
	}
	if said, err := plumb("info", "--json", "one.plumb").CombinedOutput(); !bytes.Contains(said, []byte(want)) {
		t.Errorf("a reader beside the writer got %v: %s", err, said)
	}
	if stdin.Close(); lines.Scan() || command.Wait() != nil {
		t.Errorf("it ended with %q and %v", lines.Text(), command.ProcessState)
	}
}

func TestNothingReplacesAnIndexThatIsBeingWritten(t *testing.T) {
	dir, plumb := workFolder(t)
	if said, err := plumb("backup", "one.plumb", "other.plumb").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	writer, err := library.Open(filepath.Join(dir, "one.plumb"), &library.Options{Write: true})
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	for _, call := range []string{"backup -f other.plumb one.plumb", "export other.plumb --format csv -o one.plumb", "build -f one.plumb"} {
		if said, err := plumb(strings.Fields(call)...).CombinedOutput(); err == nil || !bytes.Contains(said, []byte("in use")) {
			t.Errorf("%s: %v: %s", call, err, said)
		}
	}
}

func TestOutputToAnOpenFileKeepsItsPlace(t *testing.T) {
	dir, plumb := workFolder(t)
	for _, name := range []string{"/dev/stdout", "/dev/stderr", "/dev/fd/3"} {
		log, err := os.Create(filepath.Join(dir, "log"))
		if err != nil {
			t.Fatal(err)
		}
		defer log.Close()
		command := plumb("locate", "one.plumb", "--at", "1,1", "--pairs", "-q", "-o", name)
		command.Stdout, command.Stderr, command.ExtraFiles = log, log, []*os.File{log}
		log.WriteString("before\n")
		err = command.Run()
		log.WriteString("after\n")
		if got, _ := os.ReadFile(log.Name()); string(got) != "before\nrow,id\n0,0\nafter\n" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestABackupIsAsPrivateAsItsIndex(t *testing.T) {
	dir, plumb := workFolder(t)
	if err := cmp.Or(os.Chmod(filepath.Join(dir, "one.plumb"), 0o400), plumb("backup", "one.plumb", "copy.plumb").Run()); err != nil {
		t.Fatal(err)
	}
	if info, _ := os.Stat(filepath.Join(dir, "copy.plumb")); info.Mode().Perm() != 0o600 {
		t.Errorf("its mode is %v", info.Mode())
	}
}
