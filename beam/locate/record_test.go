package locate_test

import (
	"flag"
	"testing"

	"github.com/plumb/plumb/internal/compat"
)

var update = flag.Bool("record", false, "add what is new to the record")

func TestRecordOfTheModule(t *testing.T) {
	features, err := compat.Packages("../...")
	if err == nil {
		err = compat.Check("../../api/beam.txt", features, *update)
	}
	if err != nil {
		t.Fatal(err)
	}
}
