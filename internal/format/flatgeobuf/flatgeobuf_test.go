package flatgeobuf

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/flatbuffer"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/testkit/maptest"
)

func read(t testing.TB, file []byte) maptest.Reading {
	t.Helper()
	return maptest.Read(t, "", func(sink *source.Sink) error {
		r, err := Open(bytes.NewReader(file), sink)
		if err != nil {
			return err
		}
		return r.Read()
	})
}

func written(t testing.TB, layer *table.Layer) []byte {
	var out bytes.Buffer
	if err := Write(&out, layer); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// gdalFile has an index and heights.
func gdalFile(t testing.TB) []byte {
	file, err := os.ReadFile("testdata/gdal.fgb")
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestAFileFromGDAL(t *testing.T) {
	r := read(t, gdalFile(t))
	r.WantCRS("EPSG:4326")
	for _, want := range []string{
		`{"id":11,"name":"Zürich & <co>","code":"007","area":1.5,"open":true,"tags":"{ \"a\": [ 1 ] }"} POLYGON ((0 0,4 0,4 4,0 4,0 0),(1 1,1 2,2 2,1 1))`,
		`"area":-2.25,"open":false,"tags":null} MULTIPOLYGON (((4 0,8 0,8 4,4 4,4 0)),((10 10,11 10,11 11.5,10 10)))`,
		`MULTILINESTRING ((0 5,1 6),(2 5,3 6))`, `GEOMETRYCOLLECTION (POINT (1 2),LINESTRING (0 7,1 8))`, `MULTIPOINT ((1 2),(3 4))`,
	} {
		if got := maptest.Lines(r.Features); len(r.Features) != 5 || !strings.Contains(got, want) {
			t.Errorf("got\n%s\nwant %s", got, want)
		}
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	file := gdalFile(t)
	for length := range len(file) {
		read(t, file[:length]).WantError("cut off")
	}
	read(t, append(file, file...)).WantError("several files in one")
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	var features []plumb.Feature
	for i, geometry := range maptest.Geometries() {
		features = append(features, plumb.Feature{Geometry: geometry, Properties: []byte([]string{
			`{"n":-9007199254740993,"r":0.1,"b":true,"s":"é\n","j":[1]}`, `{"n":null,"r":2.0,"b":false,"s":"","j":"a"}`}[i%2])})
	}
	read(t, written(t, maptest.Layer(t, features...))).Want(maptest.Lines(features)).WantCRS("")
	for _, f := range features { // the header now states the type
		layer := maptest.Layer(t, plumb.Feature{Geometry: f.Geometry})
		layer.CRS = "EPSG:4326"
		read(t, written(t, layer)).Want(maptest.Lines([]plumb.Feature{{Geometry: f.Geometry}})).WantCRS("EPSG:4326")
	}
	read(t, written(t, maptest.Layer(t))).Want()
}

func TestAbsentGeometry(t *testing.T) {
	read(t, written(t, maptest.Layer(t, plumb.Feature{}, plumb.Feature{Geometry: orb.Point{1, 2}}))).Want("- - MULTIPOINT EMPTY", "- - POINT (1 2)")
	layer, warned := maptest.Layer(t, plumb.Feature{}), false
	layer.Warn = func(error) { warned = true }
	if read(t, written(t, layer)).Want("- - -"); !warned {
		t.Error("no warning")
	}
}

func TestEveryTypeOfValue(t *testing.T) {
	const ones = "\xff\xff\xff\xff\xff\xff\xff\xff"
	for _, c := range []struct {
		kind         valueType
		stored, want string
	}{
		{valueByte, ones[:1], "-1"}, {valueUByte, ones[:1], "255"}, {valueShort, ones[:2], "-1"}, {valueUShort, ones[:2], "65535"},
		{valueInt, ones[:4], "-1"}, {valueUInt, ones[:4], "4294967295"}, {valueULong, ones, "18446744073709551615"},
		{valueFloat, "\xcd\xcc\xcc\x3d", "0.1"}, {valueDouble, ones, "null"},
		{valueJSON, "\x02\x00\x00\x00[1", `"[1"`}, {valueDateTime, "\x04\x00\x00\x002024", `"2024"`}, {valueBinary, "\x02\x00\x00\x00\x00\xff", `"AP8="`},
	} {
		one := columns{types: []valueType{c.kind}, keys: source.Keys([]string{"a"}), values: make([][]byte, 1)}
		if got, err := one.properties([]byte("\x00\x00"+c.stored), new(source.Sink)); err != nil || string(got) != `{"a":`+c.want+"}" {
			t.Errorf("type %d: got %s and %v, want %s", c.kind, got, err, c.want)
		}
	}
}

func TestSharedPartsCannotMultiplyAGeometry(t *testing.T) {
	var w writer
	file := append([]byte(Magic+"\x00"), w.header(maptest.Layer(t))...)
	offsets := []int{w.Record(w.Begin(""), flatbuffer.Offset(featureGeometry))[featureGeometry]}
	for range 40 { // both parts of each collection are the next collection
		first := w.Records(w.Record(offsets[0], flatbuffer.Offset(geometryParts), flatbuffer.Scalar(geometryType, 1, typeCollection))[geometryParts], 2)
		if len(offsets) > 1 {
			target := flatbuffer.Uint(w.Data[offsets[0]:][:flatbuffer.OffsetSize])
			w.Data[offsets[1]] = byte(target - flatbuffer.OffsetSize)
		}
		offsets = []int{first, first + flatbuffer.OffsetSize}
	}
	w.geometry(offsets[0], orb.Point{})
	w.geometry(offsets[1], orb.Point{})
	read(t, append(file, w.Finish()...)).WantError("damaged")
}

func FuzzRead(f *testing.F) {
	f.Add(gdalFile(f))
	f.Add(written(f, maptest.Layer(f, plumb.Feature{Properties: []byte(`{"a":[1],"b":1}`), Geometry: orb.Collection(maptest.Geometries())})))
	f.Fuzz(func(t *testing.T, file []byte) { read(t, file) })
}
