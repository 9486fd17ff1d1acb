package segments_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/segments"
)

func Example() {
	dir, err := os.MkdirTemp("", "segments")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	roof := segments.Segment{ID: 1, A: orb.Point{0, 5}, B: orb.Point{10, 10}}
	shelf := segments.Segment{ID: 2, A: orb.Point{2, 3}, B: orb.Point{6, 3}}
	ix, err := segments.Build(context.Background(), filepath.Join(dir, "s.plumb"), slices.Values([]segments.Segment{roof, shelf}), nil)
	if err != nil {
		log.Fatal(err)
	}
	defer ix.Close()

	fmt.Println(ix.Shoot(orb.Point{4, 0}))
	if err := ix.Delete(shelf); err != nil {
		log.Fatal(err)
	}
	fmt.Println(ix.Shoot(orb.Point{4, 0}))
	// Output:
	// {3 [{2 [2 3] [6 3]}]} <nil>
	// {7 [{1 [0 5] [10 10]}]} <nil>
}
