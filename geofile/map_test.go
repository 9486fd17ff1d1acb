package geofile

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/paulmach/orb"
	"github.com/plumb/plumb/internal/format/unpack"
)

// polygonsOf gives a geometry's polygons in a form that ignores the order and direction of rings.
func polygonsOf(geometry orb.Geometry) (polygons []string) {
	switch g := geometry.(type) {
	case orb.MultiPolygon:
		for _, polygon := range g {
			polygons = append(polygons, polygonsOf(polygon)...)
		}
	case orb.Polygon:
		var vertices []string
		for _, ring := range g {
			for _, p := range ring[1:] {
				vertices = append(vertices, string(must(json.Marshal(p))))
			}
		}
		if slices.Sort(vertices); len(vertices) > 0 {
			polygons = append(polygons, strings.Join(vertices, ""))
		}
	}
	slices.Sort(polygons)
	return polygons
}

func TestCasesMatchTheirTwins(t *testing.T) {
	twins := must(filepath.Glob(casesFolder + "/*/twin.geojson"))
	if len(twins) == 0 {
		t.Fatal("no cases")
	}
	shapes := func(r reading) map[string][]string {
		byID := map[string][]string{}
		for _, f := range r.features {
			if polygons := polygonsOf(f.Geometry); polygons != nil {
				byID[f.ID.String()] = polygons
			}
		}
		return byID
	}
	for _, twin := range twins {
		want := shapes(readPath(t, twin, MapOptions{}))
		for _, extension := range []string{"shp", "dbf", "zip", "csv", "gpkg", "parquet"} {
			for _, path := range must(filepath.Glob(filepath.Dir(twin) + "/map." + extension)) {
				r := readPath(t, path, MapOptions{})
				if r.err != nil || !maps.EqualFunc(shapes(r), want, slices.Equal) {
					t.Fatalf("%s: got %v and\n%s", path, r.err, r)
				}
				if done, total := r.Progress(); done != total || total == 0 {
					t.Errorf("%s: progress ends at %d of %d", path, done, total)
				}
			}
		}
	}
}

func TestFormatsAreKnownByContentHoweverPacked(t *testing.T) {
	for _, name := range []string{"csv-wkt/map.csv", "gpkg-envelopes/map.gpkg", "parquet-primary-column/map.parquet",
		"geojson-bom-crs/map.geojson", "geojsonseq-separators/map.geojsons", "shp-zipped/map.zip"} {
		want, text := readPath(t, filepath.Join(casesFolder, name), MapOptions{}).String(), caseFile(name)
		readText(t, text, MapOptions{}).want(t, want)
		readText(t, gzipped(text), MapOptions{}).want(t, want)
		readText(t, zipped("README.txt", "hello", "data/"+filepath.Base(name), text), MapOptions{}).want(t, want)
		readPath(t, filepath.Join(folderOf(t, "odd #1?%.dat", text), "odd #1?%.dat"), MapOptions{}).want(t, want)
		readPath(t, folderOf(t, filepath.Base(name), text), MapOptions{}).want(t, want)
	}
}

func TestWhatIsNoMapIsRefused(t *testing.T) {
	for text, cause := range map[string]string{
		"":                          "it is empty",
		" \n":                       "white space",
		gzipped(""):                 "it is empty",
		"lon,lat\n1,2\n":            "CSV with a column of WKT",
		"PARENT,x\n1,2\n":           "CSV with a column of WKT",
		"\x00\x01\x02\x03\xff":      "CSV with a column of WKT",
		"<?xml version='1.0'?>":     "XML",
		"fgb\x02fgb\x00":            "FlatGeobuf",
		zipped():                    "holds no",
		zipped("notes.txt", "none"): "holds no",
	} {
		r := readText(t, text, MapOptions{})
		if r.wantError(t, cause); !errors.Is(r.err, ErrNotMap) {
			t.Errorf("%q: %v is not ErrNotMap", text, r.err)
		}
	}
	if r := readPath(t, "nowhere.geojson", MapOptions{}); !errors.Is(r.err, fs.ErrNotExist) || strings.Count(r.err.Error(), "nowhere") != 1 {
		t.Errorf("got %v", r.err)
	}
}

func TestCutOffFilesAreRefused(t *testing.T) {
	for _, text := range []string{caseFile("gpkg-envelopes/map.gpkg"), caseFile("parquet-primary-column/map.parquet"),
		caseFile("shp-zipped/map.zip"), caseFile("shp-holes-first/map.shp"), caseFile("nested/map.geojson"),
		gzipped(caseFile("csv-wkt/map.csv")), gzipped(caseFile("geojsonseq-separators/map.geojsons"))} {
		for _, length := range []int{len(text) / 3, len(text) / 2, len(text) * 7 / 8} {
			if r := readText(t, text[:length], MapOptions{}); r.err == nil {
				t.Errorf("%.8q cut to %d of %d bytes gave %d features and no error", text, length, len(text), len(r.features))
			}
		}
	}
}

const onePoint = `{"type":"Point","coordinates":[1,2]}`

func TestLayersOfAnArchive(t *testing.T) {
	archive := zipped("a/lakes.geojson", onePoint, "a/towns.geojson", `{"type":"Point","coordinates":[3,4]}`, "meta.json", "{}")
	readText(t, archive, MapOptions{}).wantError(t, "2 layers: lakes, towns")
	readText(t, archive, MapOptions{Layer: "roads"}).wantError(t, `no layer "roads"`)
	for _, layer := range []string{"Towns", "towns.geojson", "a/towns.geojson"} {
		readText(t, archive, MapOptions{Layer: layer}).want(t, "- - POINT (3 4)")
	}
	readText(t, zipped("a/x.geojson", onePoint, "b/x.geojson", onePoint), MapOptions{}).wantError(t, "a/x.geojson, b/x.geojson")
}

func TestArchiveLimits(t *testing.T) {
	readText(t, gzipped(gzipped(gzipped(onePoint))), MapOptions{}).wantError(t, "nested deeper")

	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	must(must(w.CreateRaw(&zip.FileHeader{Name: "a.shp", Method: zip.Deflate, CompressedSize64: 2, UncompressedSize64: 1 << 30})).Write([]byte{3, 0}))
	must(0, w.Close())
	readText(t, packed.String(), MapOptions{}).wantError(t, "a.shp: it unpacks to more than the limit")

	var in input
	in.packed.Store(1000)
	endless := readerFunc(func(p []byte) (int, error) { return len(p), nil })
	if n, err := io.Copy(io.Discard, in.limitUnpacking(endless)); err != unpack.ErrTooFar || n != 256<<20 {
		t.Errorf("stopped after %d bytes with %v", n, err)
	}
}

func TestFeaturesFlowFromAPipe(t *testing.T) {
	for _, lines := range [][]string{{onePoint + "\n", onePoint + "\n"}, {"name,wkt\na,POINT (1 2)\n", "b,POINT (1 2)\n"}} {
		// A read before the last line's feature is out would block on a real pipe.
		given, got := 0, 0
		pipe := readerFunc(func(p []byte) (int, error) {
			if given > got {
				t.Errorf("%q: read on before yielding feature %d", lines[0], got)
			}
			if given == len(lines) {
				return 0, io.EOF
			}
			given++
			return copy(p, lines[given-1]), nil
		})
		for _, err := range must(ReadMap(t.Context(), pipe, "pipe", nil)).Features() {
			must(0, err)
			got++
		}
		if got != len(lines) {
			t.Errorf("got %d features", got)
		}
	}
}

func TestReadingCanBeStopped(t *testing.T) {
	for _, name := range []string{"nested/map.geojson", "csv-wkt/map.csv", "gpkg-envelopes/map.gpkg", "parquet-primary-column/map.parquet", "shp-zipped/map.zip"} {
		ctx, cancel := context.WithCancel(t.Context())
		m := must(OpenMap(ctx, filepath.Join(casesFolder, name), nil))
		var outcomes []error
		for _, err := range m.Features() {
			outcomes = append(outcomes, err)
			cancel()
		}
		if len(outcomes) != 2 || !errors.Is(outcomes[1], context.Canceled) {
			t.Errorf("%s: got %v", name, outcomes)
		}
		cancel()
		m.Close()

		m = must(OpenMap(t.Context(), filepath.Join(casesFolder, name), nil))
		for range m.Features() {
			break
		}
		for _, err := range m.Features() {
			if err == nil {
				t.Errorf("%s was read twice", name)
			}
		}
		m.Close()
	}
}

func TestIDs(t *testing.T) {
	feature := func(id, properties string) string {
		return `{"type":"Feature","id":` + id + `,"properties":{` + properties + `},"geometry":null}`
	}
	for _, c := range []struct {
		text    string
		options MapOptions
		want    string
		source  IDSource
		warning string
	}{
		{feature("9007199254740993", `"id":2`) + feature(`"06037"`, ""), MapOptions{}, "9007199254740993 06037", fromMember, ""},
		{feature("null", `"x":{"id":1},"ID":"a\"b"`) + feature("null", `"Id":1,"id":-2`), MapOptions{}, `a"b -2`, fromColumn, ""},
		{feature("null", ""), MapOptions{}, "", Positions, ""},
		{feature("1", "") + feature("null", ""), MapOptions{}, "1 ", fromMember, "1 of 2 features have no id"},
		{feature("1", `"id":2`), MapOptions{IDs: Positions}, "", Positions, ""},
		{feature("1", `"id":2`) + feature("3", ""), MapOptions{IDs: fromColumn}, "2 3", fromColumn, ""},
		{feature("1", "") + feature("2", `"FIPS":"7"`), MapOptions{IDField: "fips", IDs: Positions}, " 7", "field fips", "the first is feature 0"},
		{feature("1", ""), MapOptions{IDs: "field fips"}, "", "field fips", "1 of 1 features have no id"},
		{feature("1", ""), MapOptions{IDField: "id"}, "1", "field id", ""},
	} {
		r := readText(t, c.text, c.options)
		var ids []string
		for _, f := range r.features {
			ids = append(ids, f.ID.String())
		}
		if got := strings.Join(ids, " "); r.err != nil || got != c.want || r.IDs() != c.source {
			t.Errorf("%s: got %q from %q, %v; want %q from %q", c.text, got, r.IDs(), r.err, c.want, c.source)
		}
		r.wantWarning(t, c.warning)
	}
	for _, count := range []int{1, 2 * patience} {
		r := readText(t, strings.Repeat(feature("1", `"name":1,"fips":2`), count), MapOptions{IDField: "fps"})
		if r.wantError(t, `no field "fps" to take ids from; the fields are: name, fips`); len(r.features) > 0 {
			t.Errorf("%d features came before the error", len(r.features))
		}
	}
}

func TestAntimeridian(t *testing.T) {
	const fiji = "wkt\nPOINT (0 0)\n\"POLYGON ((170 0,-170 0,-170 10,170 10,170 0))\"\n"
	readText(t, fiji, MapOptions{}).wantWarning(t, "map: feature 1 jumps")
	r := readText(t, fiji, MapOptions{CutAntimeridian: true})
	r.want(t, "- {} POINT (0 0)", "- {} MULTIPOLYGON (((180 10,170 10,170 0,180 0,180 10)),((-180 0,-170 0,-170 10,-180 10,-180 0)))")
	r.wantWarning(t, "")

	const metres = fiji + "POINT (500000 6000000)\n"
	readText(t, metres, MapOptions{}).wantWarning(t, "")
	readText(t, metres, MapOptions{CutAntimeridian: true}).wantError(t, "feature 2: a cut at the antimeridian needs a map in degrees")
}

// FuzzMap covers the choice of format and the text formats: what is read must survive being written and read again.
func FuzzMap(f *testing.F) {
	for _, text := range []string{onePoint, gzipped(onePoint), zipped("a.geojson", onePoint), caseFile("geojson-null-collections/map.geojson"),
		`{"features":[{"geometry":null,"properties":{"a":["\u00e9",1e5,{}]},"id":"x"}],"crs":{"properties":{"name":"EPSG:2263"}}}`,
		"title\nid;geom\r\n1;\"SRID=4326;POLYGON Z((170 0 1,-170 0 1,0 80 1))\"\n2;0101000000000000000000f03f0000000000000040\n"} {
		f.Add(text, false)
		f.Add(text, true)
	}
	f.Fuzz(func(t *testing.T, text string, cut bool) {
		r := readText(t, text, MapOptions{CutAntimeridian: cut})
		for _, feature := range r.features {
			line := AppendFeature(nil, feature)
			if !json.Valid(line) || !utf8.Valid(line) {
				t.Fatalf("not JSON: %q", line)
			}
			again, err := DecodeFeature(line)
			if err != nil || !bytes.Equal(AppendFeature(nil, again), line) {
				t.Fatalf("%s came back as %s, %v", line, AppendFeature(nil, again), err)
			}
		}
	})
}

func TestUnknownSourceOfIDsIsRefused(t *testing.T) {
	readText(t, onePoint, MapOptions{IDs: "name"}).wantError(t, "IDField names a property")
}
