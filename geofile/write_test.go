package geofile

import (
	"context"
	"errors"
	"io/fs"
	"iter"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
)

func sequence(features ...plumb.Feature) iter.Seq2[plumb.Feature, error] {
	return func(yield func(plumb.Feature, error) bool) {
		for _, f := range features {
			if !yield(f, nil) {
				return
			}
		}
	}
}

func written(options WriteOptions, features ...plumb.Feature) (text, warnings string) {
	var out strings.Builder
	options.Warn = func(message string) { warnings += message }
	must(0, WriteMap(&out, sequence(features...), &options))
	return out.String(), warnings
}

var allFormats = []MapFormat{GeoJSONLines, GeoJSON, CSV, TSV, GeoParquet, FlatGeobuf, GeoPackage}

func TestWrittenGeometryComesBackExactly(t *testing.T) {
	odd := orb.Ring{{math.Copysign(0, -1), 5e-324}, {0.1 + 0.2, -math.MaxFloat64}, {1e21, 1e-7}}
	long := make(orb.LineString, 20_000)
	for i := range long {
		long[i] = orb.Point{math.Sqrt(float64(i)), 1}
	}
	var features []plumb.Feature
	for i, geometry := range []orb.Geometry{nil, odd[0], orb.MultiPoint(odd), orb.MultiPoint{}, long, orb.MultiLineString{{}, {odd[1]}},
		orb.Polygon{odd, {}}, orb.Polygon{}, orb.MultiPolygon{{}, {odd}}, odd, orb.Bound{Max: orb.Point{1, 2}},
		orb.Collection{orb.Collection{}, orb.Collection{orb.Polygon{odd}}, odd[2]}} {
		features = append(features, plumb.Feature{ID: plumb.IntID(int64(i) - 3), Geometry: geometry})
	}
	features = append(features, plumb.Feature{ID: plumb.ParseID("06037")})
	for _, format := range allFormats {
		text, _ := written(WriteOptions{Format: format}, features...)
		r := readText(t, text, MapOptions{})
		for i := range r.features {
			r.features[i].Properties = nil
		}
		r.want(t, reading{features: features}.String())

		if text, _ = written(WriteOptions{Format: format}); format != GeoJSONLines {
			readText(t, text, MapOptions{}).want(t)
		}
	}
}

var tableFeatures = []plumb.Feature{
	{ID: plumb.IntID(1), Properties: []byte(`{"z": "=1+1", "id": "x", "n": -1, "real": 1, "ok": true, "mixed": 1, "wkt": "a,b"}`)},
	{ID: plumb.IntID(2), Properties: []byte(`{"n":9007199254740993,"real":0.5,"mixed":"1","list":[1,"a"],"z":null}`), Geometry: orb.Point{1, 2}},
}

func TestWriteCSV(t *testing.T) {
	const want = `id,z,id_2,n,real,ok,mixed,WKT_2,list,WKT
1,'=1+1,x,-1,1,true,1,"a,b",,
2,,,9007199254740993,0.5,,1,,"[1,""a""]","POINT (1 2)"
`
	text, warnings := written(WriteOptions{Format: CSV, CRS: "EPSG:2263"}, tableFeatures...)
	if text != want || !strings.Contains(warnings, "apostrophe: 1") || !strings.Contains(warnings, "EPSG:2263") {
		t.Errorf("got\n%s%s", text, warnings)
	}
	if text, warnings = written(WriteOptions{Format: CSV, Raw: true}, tableFeatures...); text != strings.Replace(want, "'", "", 1) || warnings != "" {
		t.Errorf("got\n%s%s", text, warnings)
	}
	if text, _ = written(WriteOptions{Format: CSV}, plumb.Feature{ID: plumb.IntID(1), Properties: []byte(`{"a":0,"id":"1"}`)}); text != "a,id,WKT\n0,1,\n" {
		t.Errorf("a property that repeats the id gave\n%s", text)
	}
}

func TestWriteParquetKeepsTypes(t *testing.T) {
	text, _ := written(WriteOptions{Format: GeoParquet}, tableFeatures...)
	readText(t, text, MapOptions{}).want(t,
		`1 {"id":1,"z":"=1+1","id_2":"x","n":-1,"real":1.0,"ok":true,"mixed":1,"wkt":"a,b","list":null} -`,
		`2 {"id":2,"z":null,"id_2":null,"n":9007199254740993,"real":0.5,"ok":null,"mixed":"1","wkt":null,"list":[1,"a"]} POINT (1 2)`)
}

func TestWrittenCoordinateSystem(t *testing.T) {
	t.Setenv("PATH", "") // as where PROJ is not installed
	const custom = `{"type":"ProjectedCRS","name":"Site grid"}`
	for _, format := range []MapFormat{GeoJSONLines, GeoJSON, GeoParquet} {
		for _, system := range []string{"EPSG:25832", custom} {
			text, warnings := written(WriteOptions{Format: format, CRS: system}, tableFeatures...)
			readText(t, text, MapOptions{}).wantCRS(t, system, true)
			if format == GeoParquet && strings.Contains(text, `"crs":"`) {
				t.Errorf("%s is written as a string, which GeoParquet forbids", system)
			}
			if wantWarning := format == GeoParquet && system != custom; strings.Contains(warnings, "proj-bin") != wantWarning {
				t.Errorf("%s in %s: warnings %q", system, format, warnings)
			}
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, os.ErrPermission }

func TestWriteErrorsAreReturned(t *testing.T) {
	for _, format := range allFormats {
		options := &WriteOptions{Format: format}
		if err := WriteMap(fullDisk{}, sequence(tableFeatures...), options); !errors.Is(err, os.ErrPermission) {
			t.Errorf("%s: a failed write gave %v", format, err)
		}
		failing := func(yield func(plumb.Feature, error) bool) { yield(plumb.Feature{}, os.ErrClosed) }
		if err := WriteMap(new(strings.Builder), failing, options); !errors.Is(err, os.ErrClosed) {
			t.Errorf("%s: a failed read gave %v", format, err)
		}
	}
}

func TestMapFormatOf(t *testing.T) {
	for name, want := range map[string]MapFormat{"out/a.b.GeoJSON": GeoJSON, "a.ndjson": GeoJSONLines, "csv": CSV, "a.parquet": GeoParquet, "a.shp": ""} {
		if got, err := MapFormatOf(name); got != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestNilArgumentsAreErrors(t *testing.T) {
	var noContext context.Context
	_, open := OpenMap(noContext, "map", nil)
	_, read := ReadMap(noContext, strings.NewReader(onePoint), "map", nil)
	_, stream := ReadMap(t.Context(), nil, "map", nil)
	for i, err := range []error{open, read, stream, WriteMap(nil, nil, nil)} {
		if !errors.Is(err, fs.ErrInvalid) {
			t.Errorf("call %d: got %v", i, err)
		}
	}
}

func TestBlankPropertiesAreWrittenAsNone(t *testing.T) {
	for _, format := range allFormats {
		text, _ := written(WriteOptions{Format: format}, plumb.Feature{ID: plumb.IntID(1), Properties: []byte(" \n"), Geometry: orb.Point{1, 2}})
		want, _ := written(WriteOptions{Format: format}, plumb.Feature{ID: plumb.IntID(1), Geometry: orb.Point{1, 2}})
		readText(t, text, MapOptions{}).want(t, readText(t, want, MapOptions{}).String())
	}
}

func TestWholeDoublesOfFlatGeobufAreIntegerIDs(t *testing.T) {
	text, _ := written(WriteOptions{Format: FlatGeobuf}, plumb.Feature{ID: plumb.ParseID("1.0"), Properties: []byte(`{"n":7.0}`)})
	readText(t, text, MapOptions{IDField: "n"}).want(t, `7 {"id":"1.0","n":7.0} -`)
	readText(t, text, MapOptions{}).want(t, `1.0 {"id":"1.0","n":7.0} -`)
}
