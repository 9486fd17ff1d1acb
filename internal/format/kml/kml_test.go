package kml

import (
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/testkit/maptest"
)

func read(t testing.TB, text, layer string) maptest.Reading {
	t.Helper()
	return maptest.Read(t, layer, func(sink *source.Sink) error { return Read(&Document{Reader: strings.NewReader(text)}, sink) })
}

func placemark(content string) string { return "<Placemark>" + content + "</Placemark>" }
func line(coordinates string) string {
	return placemark("<LineString><coordinates>" + coordinates + "</coordinates></LineString>")
}
func ring(coordinates string) string {
	return "<LinearRing><coordinates>" + coordinates + "</coordinates></LinearRing>"
}

func gdalFile(t testing.TB) string {
	text, err := os.ReadFile("testdata/gdal.kml")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestAFileFromGDAL(t *testing.T) {
	read(t, gdalFile(t), "").Want(
		`- {"name":"Zürich & <co>","id":11,"code":"007","area":1.5,"open":1,"tags":"{ \"a\": [ 1 ] }","folder":"zones","kml_id":"zones.1"} POLYGON ((0 0,4 0,4 4,0 4,0 0),(1 1,1 2,2 2,1 1))`,
		`- {"name":"Isles","id":12,"area":-2.25,"open":0,"folder":"zones","kml_id":"zones.2"} MULTIPOLYGON (((4 0,8 0,8 4,4 4,4 0)),((10 10,11 10,11 11.5,10 10)))`,
		`- {"name":"Roads","id":13,"folder":"zones","kml_id":"zones.3"} MULTILINESTRING ((0 5,1 6),(2 5,3 6))`,
		`- {"name":"Both","id":14,"folder":"zones","kml_id":"zones.4"} GEOMETRYCOLLECTION (POINT (1 2),LINESTRING (0 7,1 8))`,
		`- {"name":"Wells","id":15,"folder":"zones","kml_id":"zones.5"} MULTIPOINT ((1 2),(3 4))`).WantCRS("EPSG:4326")
}

func TestCoordinates(t *testing.T) {
	for _, text := range []string{"1,2 3,4", "\r\n\t1,2,0\n3.0,+4e0,-9 ", "1, 2, 0 3 ,4", "1,2,nan<!-- -->\n3,<![CDATA[4]]>,"} {
		read(t, line(text), "").Want("- - LINESTRING (1 2,3 4)")
	}
	for text, want := range map[string]string{
		"1 2 3 4":                 "feature 0: line 1: a position has fewer than two numbers",
		"8,5,47,3":                "more than three numbers",
		"1,2,0,3,4,0":             "more than three numbers",
		"1,,2":                    "lacks a number",
		"1,NaN":                   `not a finite number: "NaN"`,
		"1,2,03;4":                "not a finite number",
		strings.Repeat("1", 9000): "limit of 2048",
	} {
		read(t, line(text), "").WantError(want)
	}
}

func TestGeometries(t *testing.T) {
	for content, want := range map[string]string{
		"<LookAt><longitude>1</longitude></LookAt>": "-",
		"<Point/>":      "MULTIPOINT EMPTY",
		ring("1,2 3,4"): "LINESTRING (1 2,3 4)",
		"<Polygon><innerBoundaryIs>" + ring("1,1") + ring("2,2") + "</innerBoundaryIs><outerBoundaryIs>" + ring("0,0") + "</outerBoundaryIs></Polygon>": "POLYGON ((0 0),(1 1),(2 2))",
		"<gx:Track><when>2024</when><gx:coord>1 2 3</gx:coord><gx:coord/><gx:coord>4 5 6</gx:coord></gx:Track>":                                         "LINESTRING (1 2,4 5)",
		"<Model><Location><latitude>2</latitude><longitude>1</longitude></Location></Model>":                                                            "POINT (1 2)",
		"<MultiGeometry><MultiGeometry/></MultiGeometry>":                                                                                               "GEOMETRYCOLLECTION (GEOMETRYCOLLECTION EMPTY)",
	} {
		read(t, placemark(content), "").Want("- - " + want)
	}
	read(t, placemark("<Polygon>"+ring("1,2")+"</Polygon>"), "").WantError("outside any outerBoundaryIs")
	read(t, placemark(strings.Repeat("<MultiGeometry>", 99)), "").WantError("limit of 64 levels")
	read(t, "<kml>"+strings.Repeat("<Folder>", 999), "").WantError("limit of 256")
	read(t, "<kml>"+line("1,2"), "").WantError("cut off")
}

func TestProperties(t *testing.T) {
	const schema = `<Schema id="s"><SimpleField name="n" type="int"/><SimpleField name="m" type="double"/><SimpleField name="b" type="bool"/></Schema>`
	for content, want := range map[string]string{
		"<name>\n a </name><description><![CDATA[<b>x</b>]]></description><TimeSpan><begin>2024</begin></TimeSpan>":                                                           `{"name":"a","description":"<b>x</b>","begin":"2024"}`,
		`<name>a</name><ExtendedData><Data name="name"><value>a</value></Data><Data name="z"><displayName>Z</displayName></Data></ExtendedData>`:                              `{"name":"a","z":null}`,
		`<name>a</name><ExtendedData><Data name="name"><value>01</value></Data><my:tag>t</my:tag></ExtendedData>`:                                                             `{"name":"a","name_2":"01","tag":"t"}`,
		`<ExtendedData><SchemaData schemaUrl="#s"><SimpleData name="n">007</SimpleData><SimpleData name="m"/><SimpleData name="b">1</SimpleData></SchemaData></ExtendedData>`: `{"n":"007","m":null,"b":true}`,
	} {
		read(t, "<Document>"+schema+placemark(content)+"</Document>", "").Want("- " + want + " -")
	}
	read(t, `<kml><Schema name="Ward" parent="Placemark"><SimpleField name="n" type="int"/></Schema><Ward><n>1</n></Ward></kml>`, "").Want(`- {"n":1} -`)
	read(t, `<?xml version="1.0" encoding="windows-1251"?>`+placemark("<name>\xdf</name>"), "").Want(`- {"name":"Я"} -`)
}

func TestALayerChoosesAFolder(t *testing.T) {
	text := "<kml><Folder><name>A</name>" + placemark("") + "<Folder><name>B</name>" + placemark("") + "</Folder></Folder>" + placemark("") + "</kml>"
	read(t, text, "").Want(`- {"folder":"A"} -`, `- {"folder":"B"} -`, "- - -")
	read(t, text, "a").Want(`- {"folder":"A"} -`, `- {"folder":"B"} -`)
	read(t, text, "C").WantError("the layers are: A, B")
}

func TestLinksThatAreNotFollowedAreTold(t *testing.T) {
	const link = "<NetworkLink><Link><href>elsewhere.kml</href></Link></NetworkLink>"
	read(t, "<kml>"+link+"</kml>", "").WantError(`only a link to "elsewhere.kml"`)
	read(t, "<kml>"+link+placemark("")+"</kml>", "").WantWarning("may be incomplete")
	var endless func(string) (*Document, error)
	endless = func(string) (*Document, error) { return &Document{Reader: strings.NewReader(link), Open: endless}, nil }
	maptest.Read(t, "", func(sink *source.Sink) error {
		return Read(&Document{Reader: strings.NewReader(link), Open: endless}, sink)
	}).WantError("limit of 8")
}

// FuzzRead checks that what is read does not depend on how the text arrives.
func FuzzRead(f *testing.F) {
	f.Add(gdalFile(f))
	f.Add(line("1, 2,3 4,5"))
	f.Fuzz(func(t *testing.T, text string) {
		if whole := read(t, text, ""); whole.Err == nil {
			maptest.Read(t, "", func(sink *source.Sink) error {
				return Read(&Document{Reader: iotest.OneByteReader(strings.NewReader(text))}, sink)
			}).Want(maptest.Lines(whole.Features))
		}
	})
}
