package geofile

import (
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/plumb/plumb/internal/base/advice"
)

const (
	line     = "LINESTRING (1 2,3 4)"
	pointHex = "0101000020E6100000000000000000F03F0000000000000040" // SRID=4326;POINT (1 2)
)

func TestCSVForms(t *testing.T) {
	const plain = "id,name,WKT\n1,Zürich,\"" + line + "\"\n2,\"a \"\"b\"\",\nc\",\n"
	want := []string{`1 {"id":"1","name":"Zürich"} ` + line, `2 {"id":"2","name":"a \"b\",\nc"} -`}
	tail := ";\"a \"\"b\"\",\nc\";"
	for _, text := range []string{
		plain,
		"\ufeff" + plain,
		must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)),
		strings.Replace(plain, "ü", "\xfc", 1),
		"Areas of 2024,,\n\n" + plain + ",,\n\n",
		"sep=;\r\nid;name;outline\r\n1;Zürich;" + line + "\r\n2" + tail + "NULL",
		"id;name;WKT;;\r1;Zürich;" + line + ";;\r2" + tail + ";;\r",
		"geom\tid\tname\n" + line + "\t1\tZürich\n\\N\t2\t\"a \"\"b\"\",\nc\"\n",
		"id, name, WKT\n1, Zürich, \"" + line + "\" \n2, \"a \"\"b\"\",\nc\"\n",
		"id|name|geo\n1|Zürich|\"{\"\"type\"\":\"\"LineString\"\",\"\"coordinates\"\":[[1,2],[3,4]]}\"\n2|\"a \"\"b\"\",\nc\"|\n",
	} {
		readText(t, text, MapOptions{}).want(t, want...)
		readStream(t, iotest.OneByteReader(strings.NewReader(text)), MapOptions{}).want(t, want...)
	}
	readText(t, "name,wkt\n\xcc\xe8\xf0,\n", MapOptions{Encoding: "1251"}).want(t, `- {"name":"Мир"} -`)
	readText(t, "name,wkt\n\xcc,\n", MapOptions{}).wantRemedy(t, advice.NameMapEncoding)
	readText(t, "n,n,,wkt\n1,2,3,\n", MapOptions{}).want(t, `- {"n":"1","n_2":"2","field_3":"3"} -`)
	readText(t, "id,wkt\n", MapOptions{}).want(t)
	readText(t, plain, MapOptions{}).wantWarning(t, "rows with no geometry are kept, and contain nothing: 1, the first on line 3")
}

func TestCSVKeepsTheTextOfCells(t *testing.T) {
	for text, want := range map[string]string{
		"name,wkt\n a ,\n":                  `" a "`,
		"name , wkt\n a ,\n":                `"a"`,
		"name , wkt\n \" a \" ,\n":          `" a "`,
		"name,wkt\r\n\"a\r\nb\",":           `"a\r\nb"`,
		"name\twkt\n\"Big\"  Island\t\n":    `"\"Big\"  Island"`,
		"name\twkt\nthe \"Big\" Island\t\n": `"the \"Big\" Island"`,
	} {
		readText(t, text, MapOptions{}).want(t, `- {"name":`+want+"} -")
	}
}

func TestCSVWithOtherQuoting(t *testing.T) {
	r := readText(t, "n\twkt\n\"a\tPOINT (1 2)\n12\"\tPOINT (3 4)\n", MapOptions{})
	r.want(t, `- {"n":"\"a"} POINT (1 2)`, `- {"n":"12\""} POINT (3 4)`)
	r.wantWarning(t, "line 2 has a lone quote")

	r = readText(t, "n,outline\n"+`"say \"a\", b",POINT (1 2)`, MapOptions{})
	r.want(t, `- {"n":"say \"a\", b"} POINT (1 2)`)
	r.wantWarning(t, "line 2 has backslashes")
}

func TestCSVInACodeFence(t *testing.T) {
	readText(t, "```csv\nn,wkt\na,POINT (1 2)\n```\n", MapOptions{}).wantError(t, "line 4: a code fence is no row")
}

func TestCSVNamesThatLookLikeWKT(t *testing.T) {
	readText(t, "name;Polygon (WKT)\nTriangle (north);"+line, MapOptions{}).want(t, `- {"name":"Triangle (north)"} `+line)
}

func TestCSVFromPostGIS(t *testing.T) {
	r := readText(t, "gid,outline\n1,\n2,"+pointHex+"\n3,\\x"+strings.ToLower(pointHex)+"\n", MapOptions{})
	r.want(t, `- {"gid":"1"} -`, `- {"gid":"2"} POINT (1 2)`, `- {"gid":"3"} POINT (1 2)`)
	r.wantCRS(t, "EPSG:4326", true)

	r = readText(t, "1\t\\N\n2\t"+pointHex+"\n", MapOptions{})
	r.want(t, `- {"field_1":"1"} -`, `- {"field_1":"2"} POINT (1 2)`)
	r.wantWarning(t, "no header")

	r = readText(t, "SRID=2263;"+line+"\nSRID=2263;"+line, MapOptions{})
	r.want(t, "- {} "+line, "- {} "+line)
	r.wantCRS(t, "EPSG:2263", true)
}

func TestCSVWithTwoGeometries(t *testing.T) {
	const text = "centre;outline\nPOINT (1 2);" + line + "\n"
	r := readText(t, text, MapOptions{})
	r.want(t, `- {"centre":"POINT (1 2)"} `+line)
	r.wantWarning(t, "there is some in centre too")
	r.wantRemedy(t, advice.ChooseMapLayer)
	readText(t, text, MapOptions{Layer: "Centre"}).want(t, `- {"outline":"`+line+`"} POINT (1 2)`)
	readText(t, text, MapOptions{Layer: "shape"}).wantError(t, "the columns are: centre, outline")

	r = readText(t, "extent;geometry\nLINESTRING (0 0,9 9);"+line, MapOptions{})
	r.want(t, `- {"extent":"LINESTRING (0 0,9 9)"} `+line)
	r.wantWarning(t, "there is some in extent too")
}

func TestCSVCellsOfAnyLength(t *testing.T) {
	const vertices = 300_000
	long := "LINESTRING (" + strings.Repeat("1.5 2.5,", vertices-1) + "0 0)"
	for _, text := range []string{"shape,n\n\"" + long + "\",1\n", "shape\tn\n" + long + "\t1\n"} {
		readText(t, text, MapOptions{}).want(t, `- {"n":"1"} `+long)
	}
}

func TestCSVFaults(t *testing.T) {
	for text, want := range map[string]string{
		"id,wkt\n1,POINT (1 2)\n\n2,POINT (1)\n":                              "map: feature 1: line 4: WKT, character 9: expected a number",
		"id,wkt\n1,POLYGONE (1 2)\n2,POINT (1 2)\n":                           "feature 0: line 2: WKT, character 1: expected a geometry type",
		"id,wkt\n1," + line + "\n":                                            "needs double quotes",
		"// note\n" + `{"type":"Feature","id":1,"geometry":` + onePoint + "}": "comes before its JSON",
		"id,wkt\n1,\"" + line:                                                 "never closed",
		"n;wkt\n\"a;POINT (1 2)\nb \"c\"\n":                                   "feature 0: line 2: a quote opens a cell, and what closes it",
		"a,b,wkt\n1,2,POINT (1 2)\n3\n":                                       "before its geometry",
		"wkb\n" + pointHex + "\n" + pointHex[:31]:                             "damaged or cut off",
		"wkt\n" + pointHex + "\nSRID=3857;POINT (1 2)\n":                      "mixes two coordinate systems",
		"wkt,a\nPOINT (1 2),\"" + strings.Repeat("x", 67<<20):                 "is a quote left open?",
	} {
		readText(t, text, MapOptions{}).wantError(t, want)
	}
}
