package wkb

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/ewkb"
	iso "github.com/twpayne/go-geom/encoding/wkb"
)

// dialects has another library write one collection in each dimension, byte order and dialect.
func dialects(t testing.TB) (encoded [][]byte, want orb.Geometry) {
	for _, layout := range []geom.Layout{geom.XY, geom.XYZ, geom.XYM, geom.XYZM} {
		var flat []float64
		for i := range 3 {
			flat = append(flat, []float64{float64(i), -0.5, 98, 99}[:layout.Stride()]...)
		}
		collection := geom.NewGeometryCollection().MustPush(
			geom.NewPointFlat(layout, flat[:layout.Stride()]),
			geom.NewMultiPointFlat(layout, flat),
			geom.NewMultiLineStringFlat(layout, flat, []int{len(flat)}),
			geom.NewMultiPolygonFlat(layout, flat, [][]int{{len(flat)}}),
			geom.NewPolygon(layout),
		).SetSRID(2263)
		for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
			plain, err := iso.Marshal(collection, order)
			if err != nil {
				t.Fatal(err)
			}
			extended, err := ewkb.Marshal(collection, order)
			if err != nil {
				t.Fatal(err)
			}
			encoded = append(encoded, plain, extended)
		}
	}
	path := []orb.Point{{0, -0.5}, {1, -0.5}, {2, -0.5}}
	return encoded, orb.Collection{path[0], orb.MultiPoint(path), orb.MultiLineString{path}, orb.MultiPolygon{{path}}, orb.Polygon{}}
}

func TestDialects(t *testing.T) {
	encoded, want := dialects(t)
	var d Decoder
	for i, data := range encoded {
		if got, srid, err := d.Decode(data); err != nil || !reflect.DeepEqual(got, want) || srid != i%2*2263 || !Begins(data) {
			t.Errorf("%x: got %v, %d, %v", data, got, srid, err)
		}
		for length := range data {
			if _, _, err := d.Decode(data[:length]); err == nil {
				t.Errorf("%x was read when cut to %d bytes", data, length)
			}
		}
	}
	if got := Append(nil, want); !bytes.Equal(got, encoded[0]) {
		t.Errorf("wrote %x, want %x", got, encoded[0])
	}
}

func TestSurfacesAndStraightCurves(t *testing.T) {
	le := binary.LittleEndian
	shape := func(kind uint32, parts ...[]byte) []byte {
		return append(le.AppendUint32(le.AppendUint32([]byte{1}, kind), uint32(len(parts))), bytes.Join(parts, nil)...)
	}
	ring := orb.Ring{{0, 0}, {1, 0}, {0, 1}, {0, 0}}
	rings := appendPath(nil, ring)
	compound := shape(9, Append(nil, orb.LineString(ring[:2])), Append(nil, orb.LineString(ring[1:])))
	for _, c := range []struct {
		data []byte
		want orb.Geometry
	}{
		{shape(11, compound), orb.MultiLineString{orb.LineString(ring)}},
		{shape(12, shape(10, compound), shape(3, rings)), orb.MultiPolygon{{ring}, {ring}}},
		{shape(15, shape(3, rings)), orb.MultiPolygon{{ring}}},
		{shape(16, shape(17, rings)), orb.MultiPolygon{{ring}}},
		{shape(3016), orb.MultiPolygon{}},
	} {
		if got, _, err := new(Decoder).Decode(c.data); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%x: got %v, %v; want %v", c.data, got, err, c.want)
		}
	}
}

func TestFaults(t *testing.T) {
	for in, want := range map[string]string{
		"010300000001000000ffffff7f":                 "false count",
		"01020000000000000000":                       "1 bytes follow",
		"0101000000000000000000f07f0000000000000000": "not a finite number",
		"010800000000000000":                         "curves",
		"016300000000000000":                         "unknown geometry type 99",
		"010600000001000000010200000000000000":       "a LineString where a Polygon belongs",
		strings.Repeat("010700000001000000", 999):    "limit of 64 levels",
	} {
		data, _ := hex.DecodeString(in)
		if _, _, err := new(Decoder).Decode(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", in, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	encoded, _ := dialects(f)
	for _, data := range encoded {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var d Decoder
		if geometry, _, err := d.Decode(data); err == nil {
			if again, _, err := d.Decode(Append(nil, geometry)); err != nil || !reflect.DeepEqual(again, geometry) {
				t.Errorf("%v came back as %v, %v", geometry, again, err)
			}
		}
	})
}
