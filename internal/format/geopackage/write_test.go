package geopackage

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/testkit/maptest"
)

// written also checks that no scratch file is left.
func written(t *testing.T, layer *table.Layer) string {
	folder := t.TempDir()
	file, err := os.Create(filepath.Join(folder, "out.gpkg"))
	if err == nil {
		err = errors.Join(Write(t.Context(), file, layer, folder), file.Close())
	}
	if files, _ := os.ReadDir(folder); err != nil || len(files) != 1 {
		t.Fatalf("got %v and the files %v", err, files)
	}
	return file.Name()
}

func read(t *testing.T, path, layer string) maptest.Reading {
	t.Helper()
	return maptest.Read(t, layer, func(sink *source.Sink) error {
		l, err := Open(t.Context(), path, sink)
		if err != nil {
			return err
		}
		defer l.Close()
		return l.Read(sink)
	})
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	var features []plumb.Feature
	for i, geometry := range append(maptest.Geometries(), nil) {
		features = append(features, plumb.Feature{ID: plumb.IntID(int64(i + 1)), Geometry: geometry, Properties: []byte([]string{
			`{"n":-9007199254740993,"r":0.1,"b":true,"s":"007"}`, `{"n":null,"r":2.0,"b":false,"s":""}`}[i%2])})
	}
	for _, system := range []string{"", "EPSG:4326", "EPSG:25832"} {
		layer := maptest.Layer(t, features...)
		layer.CRS = system
		r := read(t, written(t, layer), "features").Want(maptest.Lines(features))
		if r.WantWarning(""); crs.Code(r.CRS) != system {
			t.Errorf("%q came back as %q", system, r.CRS)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	layer := maptest.Layer(t, plumb.Feature{Properties: []byte(`{"a\"); DROP TABLE x; --":1,"FID":"f","geom":[2],"N":3,"n":4,"\u0000":5}`)})
	layer.Name = `sqlite_"it's"`
	read(t, written(t, layer), `layer_sqlite_"it's"`).Want(`1 {"a\"); DROP TABLE x; --":1,"FID":"f","geom":"[2]","N":3,"n_2":4,"�":5} -`)
}

// The sizes lie round a full node of 51 cells and a full second level, and the last spills the sorts.
func TestTheIndexIsSoundAndFindsEveryRow(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	window := orb.Bound{Min: orb.Point{0.2, 0.3}, Max: orb.Point{0.5, 0.7}}
	for _, count := range []int{0, 1, 51, 52, 51 * 51, 51*51 + 1, 40_000} {
		features, within := make([]plumb.Feature, count), 0
		for i := range features {
			p := orb.Point{random.Float64(), random.Float64()}
			if features[i].Geometry = p; window.Contains(p) {
				within++
			}
		}
		db, err := openDatabase(written(t, maptest.Layer(t, features...)), "mode=ro")
		if err != nil {
			t.Fatal(err)
		}
		var got string
		err = db.QueryRow(`SELECT rtreecheck('rtree_features_geom') || ' ' || (SELECT count(*) FROM rtree_features_geom) || ' ' ||
			(SELECT count(*) FROM rtree_features_geom WHERE maxx >= 0.2 AND minx <= 0.5 AND maxy >= 0.3 AND miny <= 0.7)`).Scan(&got)
		if want := fmt.Sprint("ok ", count, " ", within); errors.Join(err, db.Close()) != nil || got != want {
			t.Errorf("got %q and %v, want %q", got, err, want)
		}
	}
}

func TestBoxesAreRoundedOutwards(t *testing.T) {
	for _, f := range []float64{0.1, -0.1, 1, 5e-324, -5e-324, 1e300, -1e300} {
		if low, high := float64(below(f)), float64(-below(-f)); low > f || high < f {
			t.Errorf("%v is not within %v and %v", f, low, high)
		}
	}
}

func TestTheEndOfTheContextStopsAWrite(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Write(ctx, io.Discard, maptest.Layer(t, plumb.Feature{}), t.TempDir()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
