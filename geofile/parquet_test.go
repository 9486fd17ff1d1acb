package geofile

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/format/wkb"
)

func parquetFile[Row any](rows []Row, options ...parquet.WriterOption) string {
	var file bytes.Buffer
	must(0, parquet.Write(&file, rows, options...))
	return file.String()
}

func geoMetadata(column string) parquet.WriterOption {
	return parquet.KeyValueMetadata("geo", `{"primary_column":"g","columns":{"g":`+column+"}}")
}

var pointWKB = wkb.Append(nil, orb.Point{1, 2})

func TestParquetProperties(t *testing.T) {
	type inner struct {
		Tags []string `parquet:"tags,list"`
		N    *int32   `parquet:"n"`
	}
	type row struct {
		Text   *string          `parquet:"z"`
		Big    uint64           `parquet:"big"`
		Small  float32          `parquet:"small"`
		NaN    float64          `parquet:"nan"`
		Price  int64            `parquet:"price,decimal(2:10)"`
		Day    int32            `parquet:"day,date"`
		When   time.Time        `parquet:"when,timestamp(millisecond)"`
		UUID   [16]byte         `parquet:"uuid,uuid"`
		Raw    []byte           `parquet:"raw"`
		Nested []inner          `parquet:"nested,list"`
		Old    []int32          `parquet:"old"`
		Map    map[string]int64 `parquet:"map"`
		G      []byte           `parquet:"g"`
		Box    struct{ X int }  `parquet:"box"`
	}
	file := parquetFile([]row{{
		Big: math.MaxUint64, Small: 0.1, NaN: math.NaN(), Price: -5, Day: 1, When: time.UnixMilli(1500), UUID: [16]byte{15: 1}, Raw: []byte{0, 255},
		Nested: []inner{{Tags: []string{"a", "b"}}, {N: new(int32(4))}}, Old: []int32{1, 2}, Map: map[string]int64{"k": 1}, G: pointWKB,
	}}, geoMetadata(`{"encoding":"WKB","covering":{"bbox":{"xmin":["box","X"]}}}`))
	r := readText(t, file, MapOptions{})
	r.want(t, `- {"z":null,"big":18446744073709551615,"small":0.1,"nan":null,"price":-0.05,"day":"1970-01-02","when":"1970-01-01T00:00:01.5Z",`+
		`"uuid":"00000000-0000-0000-0000-000000000001","raw":"AP8=","nested":[{"tags":["a","b"],"n":null},{"tags":[],"n":4}],"old":[1,2],"map":{"k":1}} POINT (1 2)`)
	r.wantCRS(t, "EPSG:4326", true)
}

type xyz struct {
	X float64 `parquet:"x"`
	Y float64 `parquet:"y"`
	Z float64 `parquet:"z"`
}

func nativeFile(encoding string) string {
	type row struct {
		G [][][]xyz `parquet:"g,list"`
	}
	vertex := parquet.Group{"x": parquet.Leaf(parquet.DoubleType), "y": parquet.Leaf(parquet.DoubleType), "z": parquet.Leaf(parquet.DoubleType)}
	schema := parquet.NewSchema("map", parquet.Group{"g": parquet.List(parquet.List(parquet.List(vertex)))})
	return parquetFile([]row{{[][][]xyz{{{{1, 2, 9}, {3, 4, 9}}, {{5, 6, 9}}}, {}, {{}, {{7, 8, 9}}}}}, {}}, schema, geoMetadata(`{"encoding":"`+encoding+`","crs":null}`))
}

func TestParquetNativeGeometry(t *testing.T) {
	r := readText(t, nativeFile("multipolygon"), MapOptions{})
	r.want(t, "- {} MULTIPOLYGON (((1 2,3 4),(5 6)),EMPTY,(EMPTY,(7 8)))", "- {} MULTIPOLYGON EMPTY")
	r.wantCRS(t, "", false)
	readText(t, nativeFile("polygon"), MapOptions{}).wantError(t, "not laid out as the polygon encoding asks")

	type row struct {
		G *xyz `parquet:"g"`
	}
	points := parquetFile([]row{{&xyz{1, 2, 3}}, {nil}, {&xyz{math.NaN(), math.NaN(), 0}}}, geoMetadata(`{"encoding":"point"}`))
	readText(t, points, MapOptions{}).want(t, "- {} POINT (1 2)", "- {} -", "- {} MULTIPOINT EMPTY")

	type run struct {
		G []xyz `parquet:"g,list"`
	}
	withEmpty := []run{{[]xyz{{math.NaN(), math.NaN(), 0}, {1, 2, 3}}}}
	readText(t, parquetFile(withEmpty, geoMetadata(`{"encoding":"multipoint"}`)), MapOptions{}).want(t, "- {} MULTIPOINT ((1 2))")
	readText(t, parquetFile(withEmpty, geoMetadata(`{"encoding":"linestring"}`)), MapOptions{}).wantError(t, "not a finite number")
}

func TestParquetGeometryTypes(t *testing.T) {
	file := func(columns parquet.Group) string {
		var out bytes.Buffer
		w := parquet.NewGenericWriter[any](&out, parquet.NewSchema("map", columns), parquet.KeyValueMetadata("mine", `{"id":{"authority":"EPSG","code":4326}}`))
		var row parquet.Row
		for i := range len(columns) {
			row = append(row, parquet.ByteArrayValue(pointWKB).Level(0, 0, i))
		}
		must(w.WriteRows([]parquet.Row{row}))
		must(0, w.Close())
		return out.String()
	}
	two := file(parquet.Group{"a": parquet.Geometry("srid:5070"), "b": parquet.Geography("projjson:mine", format.Spherical)})
	readText(t, two, MapOptions{}).wantError(t, "2 layers: a, b")
	r := readText(t, two, MapOptions{Layer: "a"})
	r.want(t, `- {"b":"POINT (1 2)"} POINT (1 2)`)
	r.wantCRS(t, "EPSG:5070", true)
	r = readText(t, two, MapOptions{Layer: "b"})
	r.wantCRS(t, "EPSG:4326", true)
	r.wantWarning(t, "") // points have no edges
	readText(t, file(parquet.Group{"a": parquet.Geometry("projjson:lost")}), MapOptions{}).wantWarning(t, "the missing metadata key lost")

	readText(t, file(parquet.Group{"geom": parquet.Leaf(parquet.ByteArrayType)}), MapOptions{}).want(t, "- {} POINT (1 2)")
	if r := readText(t, file(parquet.Group{"photo": parquet.Leaf(parquet.ByteArrayType)}), MapOptions{}); !errors.Is(r.err, ErrNotMap) {
		t.Errorf("got %v", r.err)
	}
}

func TestParquetMetadata(t *testing.T) {
	type row struct {
		G []byte `parquet:"g"`
	}
	lines := []row{{wkb.Append(nil, orb.LineString{{1, 2}, {3, 4}})}}
	readText(t, parquetFile(lines, geoMetadata(`{"encoding":"WKB","edges":"karney"}`)), MapOptions{}).wantWarning(t, "spherical")
	readText(t, parquetFile(lines, geoMetadata(`{"encoding":"tiles"}`)), MapOptions{}).wantError(t, `unknown geometry encoding "tiles"`)
	stale := parquet.KeyValueMetadata("geo", `{"primary_column":"dropped","more":1,"columns":{"dropped":{},"g":{"encoding":"WKB"}}}`)
	readText(t, parquetFile(lines, stale), MapOptions{}).want(t, "- {} LINESTRING (1 2,3 4)")
}

func TestDamagedParquetGivesErrorsOrFeatures(t *testing.T) {
	file, refused := []byte(nativeFile("multipolygon")), 0
	for i := range file {
		file[i] ^= 0x04
		r := readText(t, string(file), MapOptions{})
		file[i] ^= 0x04
		if r.err != nil {
			refused++
		}
		for _, f := range r.features {
			if line := AppendFeature(nil, f); !json.Valid(line) {
				t.Errorf("byte %d: not JSON: %s", i, line)
			}
		}
	}
	if refused == 0 {
		t.Error("no damage was noticed")
	}
}
