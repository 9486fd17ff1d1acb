package main

import (
	"flag"
	"fmt"
	"testing"

	"github.com/plumb/plumb/internal/testkit/apirecord"
)

var update = flag.Bool("record", false, "add what is new to the record")

func TestRecordOfTheFlags(t *testing.T) {
	own := flag.NewFlagSet("", flag.ContinueOnError)
	addFlags(own)
	var features []string
	own.VisitAll(func(f *flag.Flag) {
		features = append(features, fmt.Sprintf("plumb-beam, flag --%s, default %q", f.Name, f.DefValue))
	})
	if err := apirecord.Check("../../../api/beam-cli.txt", features, *update); err != nil {
		t.Fatal(err)
	}
}
