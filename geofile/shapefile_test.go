package geofile

import (
	"archive/tar"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/shapefile"
	"github.com/plumb/plumb/internal/format/source"
)

func littleEndian(values ...any) (b []byte) {
	for _, value := range values {
		b = must(binary.Append(b, binary.LittleEndian, value))
	}
	return b
}

func pointShape(x, y float64) []byte { return littleEndian(int32(1), x, y) }

func partsShape(kind int32, types []int32, parts ...orb.Ring) []byte {
	var starts []int32
	var points []orb.Point
	for _, part := range parts {
		starts, points = append(starts, int32(len(points))), append(points, part...)
	}
	return littleEndian(kind, [4]float64{}, int32(len(parts)), int32(len(points)), starts, types, points)
}

// shapeFiles returns a .shp with the shapes, and a .shx that lists those at the given indexes.
func shapeFiles(shapes [][]byte, listed ...int) (shp, shx string) {
	words := func(b []byte, n int) []byte { return binary.BigEndian.AppendUint32(b, uint32(n/2)) }
	withHeader := func(body []byte) string {
		header := words(append([]byte(shapefile.Magic), make([]byte, 20)...), 100+len(body))
		return string(header) + string(make([]byte, 72)) + string(body)
	}
	var records, index []byte
	var offsets []int
	for i, shape := range shapes {
		offsets = append(offsets, 100+len(records))
		records = append(words(words(records, 2*(i+1)), len(shape)), shape...)
	}
	for _, i := range listed {
		index = words(words(index, offsets[i]), len(shapes[i]))
	}
	return withHeader(records), withHeader(index)
}

// dbfFile takes fields such as "name C 10", and rows with their cells end to end.
func dbfFile(language byte, fields []string, rows ...string) string {
	var descriptors []byte
	for _, field := range fields {
		var name, kind string
		var descriptor [32]byte
		must(fmt.Sscan(field, &name, &kind, &descriptor[16]))
		copy(descriptor[:], name)
		descriptor[11] = kind[0]
		descriptors = append(descriptors, descriptor[:]...)
	}
	header := littleEndian(uint32(3), uint32(len(rows)), uint16(33+len(descriptors)), uint16(len(rows[0])), [20]byte{17: language})
	return string(header) + string(descriptors) + "\r" + strings.Join(rows, "") + "\x1a"
}

func square(x, y, size float64) orb.Ring {
	return orb.Ring{{x, y}, {x, y + size}, {x + size, y + size}, {x + size, y}, {x, y}}
}

func reversed(ring orb.Ring) orb.Ring {
	ring.Reverse()
	return ring
}

func TestShapefileIndexSaysWhereRecordsAre(t *testing.T) {
	shp, shx := shapeFiles([][]byte{pointShape(9, 9), pointShape(2, 2), pointShape(1, 1)}, 2, 1)
	dbf := dbfFile(0, []string{"ID N 1"}, " 1", " 2")
	folder := folderOf(t, "a.SHP", shp, "a.SHX", shx, "a.dbf", dbf)
	for _, r := range []reading{
		readPath(t, filepath.Join(folder, "a.SHP"), MapOptions{}),
		readText(t, zipped(`x\A.shp`, shp, `x\a.SHX`, shx, `x\a.dbf`, dbf), MapOptions{}),
	} {
		r.want(t, `1 {"ID":1} POINT (1 1)`, `2 {"ID":2} POINT (2 2)`)
		r.wantWarning(t, "")
	}

	r := readText(t, shp, MapOptions{})
	r.want(t, "- - POINT (9 9)", "- - POINT (2 2)", "- - POINT (1 1)")
	r.wantWarning(t, "no .shx file")
	r.wantWarning(t, "no .dbf file")
	readText(t, zipped("a.shp", shp, "a.dbf", dbf), MapOptions{}).wantWarning(t, "3 shapes but 2 rows")
	readText(t, zipped("a.shp", shp, "a.shx", shx[:110]), MapOptions{}).wantError(t, "feature 1: the .shx file: it is cut off")
	readText(t, zipped("a.shp", shp, "a.dbf", dbf[:len(dbf)-2]), MapOptions{}).wantError(t, "feature 1: the .dbf file: it is cut off")

	r = readText(t, zipped("a.shp", shp, "a.dbf", dbfFile(0, []string{"ID N 1"}, " 1", "*2", " 3")), MapOptions{})
	r.want(t, `1 {"ID":1} POINT (9 9)`, `3 {"ID":3} POINT (1 1)`)
	r.wantWarning(t, "deleted are left out: 1")
}

func TestShapefilePartsInAnyCaseOrGzipped(t *testing.T) {
	shp, shx := shapeFiles([][]byte{pointShape(1, 1)}, 0)
	dbf := dbfFile(0, []string{"ID N 1"}, " 7")
	for _, r := range []reading{
		readPath(t, filepath.Join(folderOf(t, "Roads.Shp", shp, "ROADS.shx", shx, "roads.Dbf", dbf), "roads.Dbf"), MapOptions{}),
		readPath(t, folderOf(t, "a.shp.gz", gzipped(shp), "a.shx", shx, "a.dbf.gz", gzipped(dbf)), MapOptions{}),
		readText(t, zipped("a.shp", shp, "a.shx", shx, "A.dbf", "of another map", "a.dbf", dbf), MapOptions{}),
	} {
		r.want(t, `7 {"ID":7} POINT (1 1)`)
		r.wantWarning(t, "")
	}

	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	must(0, w.WriteHeader(&tar.Header{Name: "a.shp", Size: int64(len(shp))}))
	must(w.Write([]byte(shp)))
	must(0, w.Close())
	readText(t, gzipped(archive.String()), MapOptions{}).wantError(t, "it is a tar archive")
}

func TestShapes(t *testing.T) {
	const (
		big   = "(0 0,0 9,9 9,9 0,0 0)"
		lake  = "(1 1,8 1,8 8,1 8,1 1)"
		isle  = "(2 2,2 7,7 7,7 2,2 2)"
		pond  = "(3 3,4 3,4 4,3 4,3 3)"
		other = "(8 8,8 10,10 10,10 8,8 8)"
	)
	corner := orb.Ring{{0, 0}, {1, 0}, {0, 1}, {1, 1}}
	for want, shape := range map[string][]byte{
		"-":                        littleEndian(int32(0)),
		"POINT (1 2)":              littleEndian(int32(11), []float64{1, 2, 3, 4}),
		"MULTIPOINT ((1 2),(3 4))": littleEndian(int32(28), [4]float64{}, int32(2), []float64{1, 2, 3, 4}),
		"LINESTRING " + big:        partsShape(3, nil, square(0, 0, 9)),
		"POLYGON EMPTY":            partsShape(5, nil),
		"MULTIPOLYGON ((" + isle + "," + pond + "),(" + big + "," + lake + "))": partsShape(15, nil,
			reversed(square(3, 3, 1)), square(2, 2, 5), reversed(square(1, 1, 7)), square(0, 0, 9)),
		"POLYGON (" + big + "," + isle + ")":           partsShape(5, nil, square(2, 2, 5), square(0, 0, 9)),
		"POLYGON (" + lake + "," + isle + ")":          partsShape(5, nil, reversed(square(1, 1, 7)), square(2, 2, 5)),
		"MULTIPOLYGON ((" + big + "),(" + other + "))": partsShape(5, nil, square(0, 0, 9), square(8, 8, 2)),
		"MULTIPOLYGON (((0 0,1 0,0 1,0 0)),((1 0,0 1,1 1,1 0)),((0 0,1 0,0 1,0 0)),((0 0,0 1,1 1,0 0)),(" + big + "," + isle + "))": partsShape(31,
			[]int32{0, 1, 2, 3}, corner, corner, square(0, 0, 9), square(2, 2, 5)),
		// A MultiPatch's ring of no stated role is a hole only after a first ring.
		"MULTIPOLYGON ((" + big + "," + isle + "))":   partsShape(31, []int32{4, 5}, square(0, 0, 9), square(2, 2, 5)),
		"MULTIPOLYGON ((" + big + "),(" + isle + "))": partsShape(31, []int32{2, 5}, square(0, 0, 9), square(2, 2, 5)),
		"MULTIPOLYGON ((" + isle + "),(" + big + "))": partsShape(31, []int32{5, 5}, square(2, 2, 5), square(0, 0, 9)),
	} {
		shp, _ := shapeFiles([][]byte{shape})
		readText(t, shp, MapOptions{}).want(t, "- - "+want)
	}
	for want, shape := range map[string][]byte{
		"77 is not a shape type":             littleEndian(int32(77)),
		"6 is not a type of MultiPatch part": partsShape(31, []int32{6}, corner),
		"longer than its record":             littleEndian(int32(5), [4]float64{}, int32(1), int32(1<<30), int32(0)),
		"part 0 runs from vertex 0 ":         littleEndian(int32(5), [4]float64{}, []int32{2, 1, 0, 7}, orb.Point{}),
	} {
		shp, _ := shapeFiles([][]byte{shape})
		readText(t, shp, MapOptions{}).wantError(t, want)
	}
}

func TestShapefileWarnsOfAHoleThatRunsAsAShell(t *testing.T) {
	shp, _ := shapeFiles([][]byte{
		partsShape(5, nil, square(0, 0, 9), reversed(square(2, 2, 5))),
		partsShape(5, nil, square(0, 0, 9), square(2, 2, 5)),
	})
	readText(t, shp, MapOptions{}).wantWarning(t, "read as a hole, first in feature 1")
}

func TestShapefileProperties(t *testing.T) {
	shp, _ := shapeFiles([][]byte{nil})
	for _, c := range []struct {
		field, cell, cpg string
		language         byte
		want             string
	}{
		{"C", " 007  ", "", 0, `" 007"`},
		{"C", "   ", "", 0, "null"},
		{"C", "Zürich\x00x", "", 0x57, `"Zürich"`},
		{"C", "Caf\xe9", "", 0, `"Café"`},
		{"C", "Caf\xc3", "UTF-8", 0, `"Caf"`},
		{"C", "\xcc\xe8\xf0", "", 0xc9, `"Мир"`},
		{"C", "\xcc\xe8\xf0", "1251\r\n", 0x01, `"Мир"`},
		{"N", " 9007199254740993", "", 0, "9007199254740993"},
		{"N", "  -1.500000", "", 0, "-1.5"},
		{"N", "100.000", "", 0, "100.0"},
		{"N", "007", "", 0, "7"},
		{"N", " -,5", "", 0, "-0.5"},
		{"F", "1.25000e+002", "", 0, "125.0"},
		{"N", "****", "", 0, "null"},
		{"N", "  -inf", "", 0, "null"},
		{"F", "-nan(ind)", "", 0, "null"},
		{"N", "  .  ", "", 0, "null"},
		{"Y", string(littleEndian(int64(-9007199254740993))), "", 0, "-900719925474.0993"},
		{"Y", string(littleEndian(int64(5000))), "", 0, "0.5"},
		{"B", string(littleEndian(2.5)), "", 0, "2.5"},
		{"W", "\x01\x00\x00\x00", "", 0, "null"},
		{"N", "n/a", "", 0, `"n/a"`},
		{"L", "Y", "", 0, "true"},
		{"L", "f", "", 0, "false"},
		{"L", "?", "", 0, "null"},
		{"D", "20240229", "", 0, `"2024-02-29"`},
		{"D", "00000000", "", 0, "null"},
		{"I", "\xfe\xff\xff\xff", "", 0, "-2"},
		{"T", string(littleEndian(int32(2440589), int32(1500))), "", 0, `"1970-01-02T00:00:01.5"`},
		{"M", "         3", "", 0, "null"},
	} {
		dbf := dbfFile(c.language, []string{fmt.Sprint("v ", c.field, " ", len(c.cell))}, " "+c.cell)
		readText(t, zipped("a.shp", shp, "a.dbf", dbf, "a.cpg", c.cpg), MapOptions{}).want(t, `- {"v":`+c.want+"} -")
	}
	dbf := dbfFile(0, []string{"name C 1", "name C 1"}, " \xcca")
	readText(t, zipped("a.shp", shp, "a.dbf", dbf, "a.cpg", "1252"), MapOptions{Encoding: "windows-1251"}).want(t, `- {"name":"М","name_2":"a"} -`)
	readPath(t, casesFolder+"/shp-code-page/map.shp", MapOptions{}).wantCRS(t, "EPSG:4326", true)
}

func TestShapefileFromVisualFoxPro(t *testing.T) {
	shp, _ := shapeFiles([][]byte{nil, nil, nil})
	// The flags, from the lowest: v is short, v is null, n is null, q is short.
	dbf := []byte(dbfFile(0, []string{"v V 4", "n I 4", "q Q 2", "_NullFlags 0 1"},
		" abcd\x00\x00\x00\x00\x00\xff\x00", " ab \x02\x00\x00\x00\x00\xff\x01\x0d", " abcd\x07\x00\x00\x00\x00\xff\x02"))
	dbf[0], dbf[32+18], dbf[64+18] = 0x32, 2, 2
	readText(t, zipped("a.shp", shp, "a.dbf", string(dbf)), MapOptions{}).want(t,
		`- {"v":"abcd","n":0,"q":"AP8="} -`, `- {"v":"ab","n":null,"q":"/w=="} -`, `- {"v":null,"n":7,"q":"AP8="} -`)

	dbf[15] = 1
	readText(t, zipped("a.shp", shp, "a.dbf", string(dbf)), MapOptions{}).wantWarning(t, "marked as encrypted")
}

func FuzzShapefile(f *testing.F) {
	shp, shx := shapeFiles([][]byte{partsShape(5, nil, square(0, 0, 9), square(2, 2, 5)), partsShape(31, []int32{1}, square(0, 0, 1))}, 1, 0)
	f.Add(shp, shx, dbfFile(0, []string{"a C 2", "b N 4", "c D 8"}, " ab1.5020240229", "*              "), "932")
	f.Add(shp, "", dbfFile(0, []string{"a T 8"}, " 12345678"), "")
	f.Fuzz(func(t *testing.T, shp, shx, dbf, cpg string) {
		files := shapefile.Files{SHP: strings.NewReader(shp), Size: int64(len(shp)), DBF: strings.NewReader(dbf), CPG: cpg}
		if shx != "" {
			files.SHX = strings.NewReader(shx)
		}
		shapefile.Read(files, &source.Sink{Progress: func(_, _ int64) {}, Feature: func(feature plumb.Feature) error {
			if line := AppendFeature(nil, feature); !json.Valid(line) || !utf8.Valid(line) || bytes.ContainsRune(line, '\n') {
				t.Fatalf("not a line of JSON: %q", line)
			}
			return nil
		}})
	})
}
