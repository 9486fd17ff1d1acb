package geofile_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

// buildIndex indexes a map file, and records its coordinate system and where its ids came from.
func buildIndex(ctx context.Context, indexPath, mapPath string, options *geofile.MapOptions) error {
	m, err := geofile.OpenMap(ctx, mapPath, options)
	if err != nil {
		return err
	}
	defer m.Close()

	// A map knows its origin only after its last feature, which is when Build reads it.
	var origin plumb.Origin
	features := func(yield func(plumb.Feature, error) bool) {
		m.Features()(yield)
		origin.CRS, _ = m.CRS()
		origin.IDs = string(m.IDs())
	}
	return plumb.Build(ctx, indexPath, features, &plumb.BuildOptions{Origin: &origin})
}

// This builds an index that "plumb put" can change safely. The index records that its ids are
// the field name, so put takes those of a later map from that field too.
func Example_buildAnIndex() {
	dir, err := os.MkdirTemp("", "countries")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "countries.plumb")

	err = buildIndex(context.Background(), path, "../examples/countries.geojson", &geofile.MapOptions{IDField: "name"})
	if err != nil {
		log.Fatal(err)
	}
	ix, err := plumb.Open(path, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer ix.Close()
	fmt.Printf("%+v\n", ix.Info().Origin)
	fmt.Println(ix.Locate(plumb.Point{4.89, 52.37}))
	// Output:
	// {CRS:EPSG:4326 IDs:field name}
	// [Netherlands] <nil>
}
