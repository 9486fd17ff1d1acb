package locate_test

import (
	"flag"
	"testing"

	"github.com/plumb/plumb/internal/testkit/apirecord"
)

var update = flag.Bool("record", false, "add what is new to the record")

func TestRecordOfTheModule(t *testing.T) {
	features, err := apirecord.Packages("../...")
	if err == nil {
		err = apirecord.Check("../../api/beam.txt", features, *update)
	}
	if err != nil {
		t.Fatal(err)
	}
}
