package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("record", false, "add what is new to the record")

// recordPath lists the flags that were released, one a line.
const recordPath = "../../../api/beam-cli.txt"

func TestRecordOfTheFlags(t *testing.T) {
	own := flag.NewFlagSet("", flag.ContinueOnError)
	addFlags(own)
	var now []string
	own.VisitAll(func(f *flag.Flag) {
		now = append(now, fmt.Sprintf("plumb-beam, flag --%s, default %q", f.Name, f.DefValue))
	})
	text, err := os.ReadFile(recordPath)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range recorded {
		if !slices.Contains(now, line) {
			t.Fatalf("this was released and must keep working: %s", line)
		}
	}
	switch {
	case len(now) == len(recorded):
	case !*update:
		t.Errorf("%s lacks a flag. To promise it for good, run .ci/record, or this test with -record", recordPath)
	default:
		if err := os.WriteFile(recordPath, []byte(strings.Join(now, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}
