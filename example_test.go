package plumb_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
)

func parks(yield func(plumb.Feature, error) bool) {
	_ = yield(plumb.Feature{
		ID:         plumb.IntID(1),
		Geometry:   orb.Polygon{{{0, 0}, {10, 0}, {10, 10}, {0, 10}}},
		Properties: []byte(`{"name":"Common"}`),
	}, nil) && yield(plumb.Feature{
		ID:         plumb.ParseID("pond"),
		Geometry:   orb.Polygon{{{2, 2}, {6, 2}, {2, 6}}},
		Properties: []byte(`{"name":"Duck pond"}`),
	}, nil)
}

// openParks returns an index of two parks, and a function that closes and removes it.
func openParks() (*plumb.Index, func()) {
	dir, err := os.MkdirTemp("", "parks")
	if err != nil {
		log.Fatal(err)
	}
	path := filepath.Join(dir, "parks.plumb")
	if err := plumb.Build(context.Background(), path, parks, nil); err != nil {
		log.Fatal(err)
	}
	ix, err := plumb.Open(path, &plumb.Options{Write: true})
	if err != nil {
		log.Fatal(err)
	}
	return ix, func() { ix.Close(); os.RemoveAll(dir) }
}

func Example() {
	dir, err := os.MkdirTemp("", "parks")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "parks.plumb")

	if err := plumb.Build(context.Background(), path, parks, nil); err != nil {
		log.Fatal(err)
	}
	ix, err := plumb.Open(path, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer ix.Close()
	fmt.Println(ix.Locate(plumb.Point{3, 3}))
	// Output: [1 pond] <nil>
}

func ExampleIndex_LocateBatch() {
	ix, done := openParks()
	defer done()

	points := []plumb.Point{{4, 4}, {11, 4}, {10, 10}}
	var matches plumb.Matches
	if err := ix.LocateBatch(points, &matches); err != nil {
		log.Fatal(err)
	}
	for row, p := range points {
		fmt.Println(p, matches.Append(nil, row))
	}
	// Output:
	// [4 4] [1 pond]
	// [11 4] []
	// [10 10] [1]
}

func ExampleIndex_Feature() {
	ix, done := openParks()
	defer done()

	f, err := ix.Feature(plumb.ParseID("pond"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %v\n", f.Properties, f.Geometry)
	// Output: {"name":"Duck pond"} [[[2 2] [6 2] [2 6]]]
}

func ExampleIndex_Shoot() {
	ix, done := openParks()
	defer done()

	fmt.Println(ix.Shoot(plumb.Point{3, 3}, plumb.Up))
	// Output: {5 [pond]} <nil>
}

func ExampleIndex_Nearest() {
	ix, done := openParks()
	defer done()

	fmt.Println(ix.Nearest(plumb.Point{13, 14}, 100))
	// Output: {1 5} <nil>
}

func ExampleIndex_Update() {
	ix, done := openParks()
	defer done()

	changes, err := ix.Update(func(b *plumb.Batch) error {
		if err := b.Delete(plumb.ParseID("pond")); err != nil {
			return err
		}
		_, err := b.Put(plumb.Feature{ID: plumb.ParseID("rink"), Geometry: orb.Bound{Min: orb.Point{2, 2}, Max: orb.Point{5, 4}}})
		return err
	})
	fmt.Printf("%+v %v\n", changes, err)
	fmt.Println(ix.Locate(plumb.Point{3, 3}))
	// Output:
	// {Added:1 Replaced:0 Deleted:1 Missing:0} <nil>
	// [1 rink] <nil>
}
