package geofile

import (
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func kmlOf(name string, links ...string) string {
	text := "<kml><Document><Placemark><name>" + name + "</name></Placemark>"
	for _, href := range links {
		text += "<NetworkLink><Link><href>" + href + "</href></Link></NetworkLink>"
	}
	return text + "</Document></kml>"
}

func named(name string) string { return `- {"name":"` + name + `"} -` }

// GDAL's doc.kml holds only a link to each layer.
func TestKMZFromGDAL(t *testing.T) {
	r := readPath(t, "testdata/gdal.kmz", MapOptions{Layer: "zones"})
	if r.wantCRS(t, "EPSG:4326", true); len(r.features) != 5 || r.features[4].ID.String() != "15" || r.warnings != "" {
		t.Errorf("got %q and\n%s", r.warnings, r)
	}
}

func TestKMZFollowsEachLinkOnceAndNeverOutOfItself(t *testing.T) {
	r := readText(t, zipped("in/a b.kml", kmlOf("a", "../doc.kml", "c.kml"), "in/c.kml", kmlOf("c"), "unlinked.kml", kmlOf("u"),
		"doc.kml", kmlOf("d", "in/a%20b.kml", `IN\c.kml`, "../outside.kml")), MapOptions{})
	r.want(t, named("d"), named("a"), named("c"))
	r.wantWarning(t, "the archive's unlinked.kml is not read")
	r.wantWarning(t, `the first leads to "../outside.kml"`)
	readText(t, zipped("doc.kml", kmlOf("d", "a.kml"), "a.kml", "<kml>\n<Placemark>"), MapOptions{}).wantError(t, "a.kml: feature 1: line 2")
}

func TestKMLAmongOtherFiles(t *testing.T) {
	readText(t, zipped("a.kml", kmlOf("a"), "about.json", "{}"), MapOptions{}).want(t, named("a"))
	readText(t, zipped("a.kmz", zipped("doc.kml", kmlOf("a"))), MapOptions{}).want(t, named("a"))
	readText(t, zipped("a.kml", kmlOf("a"), "b.kml", kmlOf("b")), MapOptions{}).wantError(t, "2 layers: a, b")
	for _, twin := range []string{"b.geojson", "a.json"} {
		readText(t, zipped("a.kml", kmlOf("a"), twin, onePoint), MapOptions{}).want(t, "- - POINT (1 2)")
	}
}

func TestKMLEncodings(t *testing.T) {
	const declaration = `<?xml version="1.0" encoding="windows-1251"?>`
	readText(t, declaration+kmlOf("\xdf"), MapOptions{}).want(t, named("Я"))
	readText(t, declaration+kmlOf("\xd9"), MapOptions{Encoding: "windows-1253"}).want(t, named("Ω"))
	wide := must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + kmlOf("Я")))
	readText(t, wide, MapOptions{}).want(t, named("Я"))
}
