package plumb_test

import (
	"bytes"
	_ "embed"
	"fmt"
	"log"

	"github.com/plumb/plumb"
)

// Later releases open an index of any earlier format, so the file need not be built again.
//
//go:embed testdata/parks.plumb
var parksIndex []byte

// An index can be part of the program, which then needs no file at run time.
func ExampleOpenReader_embed() {
	ix, err := plumb.OpenReader(bytes.NewReader(parksIndex), int64(len(parksIndex)), nil)
	if err != nil {
		log.Fatal(err)
	}
	defer ix.Close()
	fmt.Println(ix.Locate(plumb.Point{3, 3}))
	// Output: [1 pond] <nil>
}
