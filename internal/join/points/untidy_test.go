package points

import (
	"archive/zip"
	"bytes"
	"io"

	"github.com/plumb/plumb/internal/format/csvscan"
	"github.com/plumb/plumb/internal/testkit/workbook"
)

// archiveOf takes names and contents in turn.
func archiveOf(files ...string) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for i := 0; i < len(files); i += 2 {
		file, _ := w.Create(files[i]) // a buffer never fails
		io.WriteString(file, files[i+1])
	}
	w.Close()
	return packed.String()
}

func bookOf(sheets ...workbook.Sheet) string { return string(workbook.Book{Sheets: sheets}.Bytes()) }

func sheetOf(attributes string, lines ...string) workbook.Sheet {
	return workbook.Sheet{Attributes: attributes, Rows: workbook.Rows(lines...)}
}

var (
	notes  = sheetOf(`name="Notes"`, "About|this file", "2024|5")
	stops  = sheetOf(`name="Stops"`, "Stops in town", "", "|n|lat|lon", "|a|2.5|1.5", "||4,5|3||true")
	depots = sheetOf(`name="Depots"`, "n|site", "a|POINT(5 6)")
)

const gpxText = `<?xml version="1.0"?><!-- made by hand --><gpx><wpt lat="2" lon="1"><name>é</name></wpt><rte><rtept lon="3"/></rte></gpx>`

// untidyCases are files whose header, columns or quotes must be told from their content, and files within files.
var untidyCases = []textCase{
	{name: "a cell reads Point", text: "f,kind,a,b\ni,Bay,1.5,2.5\nj,Point,3.5,4.5\nk,Bay,5.5,6.5\n", fail: `the columns are "f", "kind", "a", "b"`},
	{name: "the first row's cell reads Point", text: "f,kind,a,b\nj,Point,,\nk,Bay,5.5,6.5\n", fail: `the columns are "f"`},
	{name: "cells read x and y", text: "from,to,a,b\nx,y,1.5,2.5\nz,y,3.5,4.5\n", fail: `the columns are "from"`},
	{name: "no header and a cell reads Point", text: "j,Point,3.5,4.5\nk,Bay,5.5,6.5\n", fail: "<x and y>"},
	{name: "a row above the header", text: "origin,4.5,52.3\nn,x,y\na,1,2\n", points: "1 2", warning: "line 1 looks like a row, but is skipped since the header is on line 2"},
	{name: "a title as wide as the header", text: "Made by,Ann\nx,y\n,\n1,2\n", points: "-; 1 2", warning: "row 0 (line 3)"},
	{name: "years in the header", text: "2023,2024,x,y\n", columns: "2023|2024|x|y|"},
	{name: "a title with a position", text: "Title,Stops\nCentre,\"52.1, 4.5\"\nx,y\n1,2\n", points: "1 2", warning: "line 2 looks like a row"},

	{name: "wkt under another name", text: "Sites,,\nkind,site,fee\nPoint,,1\nPoint,POINT (1 2),2\n", points: "-; 1 2", columns: "kind|site|fee|", warning: "row 0"},
	{name: "wkt after a word", text: ",n,site\na,b,unknown\nc,d,POINT (1 2)\n", points: "-; 1 2", warning: "row 0"},
	{name: "a word among wkt", text: "n,site\na,Point\nb,POINT (1 2)\n", points: "-; 1 2", warning: "row 0"},
	{name: "pasted wkt", text: "name,site\na\x00b,POINT\u00a0(1\u00a02)\n", points: "1 2"},
	{name: "a shape that is a word", text: "shape;at\ndisk;POINT (1 2)\n", points: "1 2"},
	{name: "a blank geometry is awaited", text: "geom,centre\n,POINT (9 9)\nPOINT (1 2),POINT (9 9)\n", points: "-; 1 2", warning: "row 0"},
	{name: "two columns of wkt", text: "a,b\nPOINT (1 2),POINT (3 4)\n", fail: `could be in the column "a" or in "b"; <x and y>`},
	{name: "one of them blank", text: "a,b\n,POINT (3 4)\n", points: "3 4", warning: `read from the column "b"`},
	{name: "one of them named", text: "a,b\nPOINT (1 2),POINT (3 4)\n", opts: Options{X: "b"}, points: "3 4"},
	{name: "wkt with no header", text: "Point,POINT (1 2)\nPoint,POINT (3 4)\n", fail: "<no header>"},
	{name: "wkt with no header, said", text: "a,POINT (1 2)\n", opts: Options{NoHeader: true}, points: "1 2"},

	{name: "glued", text: "INTPTLAT20,INTPTLON20\n+41.5,-088.5\n", points: "-88.5 41.5"},
	{name: "glued in front", text: "LATDD,LONGDD,max,may\n2,1,3,4\n", points: "1 2"},
	{name: "glued to x", text: "UTMX,UTMY\n1,2\n", points: "1 2"},
	{name: "times 1e7", text: "latitudeE7,longitudeE7\n413031500,3411793396\n41.5,-88.5\n", points: "-88.31739 41.30315; -88.5 41.5"},
	{name: "times 1e6 in json", text: `{"lat_e6":2500000,"lng_e6":-1}`, points: "-1e-06 2.5"},
	{name: "a seventh pair", text: "latitude7,longitude7\n2,1\n", points: "1 2"},

	{name: "two pairs alike", text: "X,Y,lat,lon\n1,2,2,1\n,,4,3\n", points: "1 2; 3 4"},
	{name: "two pairs, one rounded", text: "X,Y,lat,lon\n1.000001,2,2,1\n", points: "1 2", warning: `read from "lon" and "lat"`},
	{name: "two pairs, one projected", text: "X,Y,lat,lon\n155000,463000,52,5\n", opts: Options{Degrees: true}, points: "5 52", warning: `though "X" and "Y" differ`},
	{name: "two pairs for a projected map", text: "X,Y,lat,lon\n155000,463000,52,5\n", fail: "<x and y>"},
	{name: "two pairs that part", text: "X,Y,lat,lon\n1,2,2,1\n5,6,4,3\n", opts: Options{Degrees: true}, fail: `line 3: the coordinates could be "lon" and "lat", or "X" and "Y", which differ`},

	{name: "one cell", text: "n,at\na,\"(2.5, 1.5)\"\nb,\"1 Main St\n(4.5, 3.5)\"\n", points: "1.5 2.5; 3.5 4.5", warning: "read as latitude, then longitude; <order>"},
	{name: "one cell, order said", text: "n,at\na,2.5 1.5\n", opts: Options{Order: LongitudeFirst}, points: "2.5 1.5"},
	{name: "one cell, order named", text: "n;Lng/Lat\na;1, 2\nb;3,5 4,5\n", points: "1 2; 3.5 4.5"},
	{name: "one cell, order forced", text: "at\n-120.5, 40.5\n-80.5, 41.5\n", points: "-120.5 40.5; -80.5 41.5"},
	{name: "one cell, order belied", text: "n|at\na|80.5,40.5\nb|120.5,40.5\n", fail: `line 3: "120.5,40.5" cannot be read as latitude, then longitude`},
	{name: "one cell, order spelt", text: "n\tat\na\t2°30'S 1° 30' W\nb\tE 3.5 N 4.5\nc\tgeo:6,5;u=9\n", points: "-1.5 -2.5; 3.5 4.5; 5 6"},
	{name: "a decimal comma is no pair", text: "n;price\na;4,5\nb;1.234,56\n", fail: "no two columns"},
	{name: "two columns are no pair", text: "Stops\neast,north\n1.5,2.5\n3.5,4.5\n", fail: `the columns are "east", "north"`},

	{name: "row names", text: "\"n\" \"x\" \"y\"\n\"1\" 7 1 2\n\"2\" 8 NA NA\n", points: "1 2; -", columns: "row_name|n|x|y|", warning: "read as row_name"},
	{name: "row names, unquoted", text: "x\ty\n1\t1.5\t2.5\n2\t3.5\t4.5\n", points: "1.5 2.5; 3.5 4.5", warning: "row_name"},
	{name: "row names with escapes", text: "\"n\",\"x\",\"y\"\n\"1\",\"a \\\"b\\\", c\",1,2\n", points: "1 2", rows: []string{`1|a "b", c|1|2`}, warning: "row_name"},
	{name: "row names and padding", text: "n,x,y,\n1,a,1.5,2.5,\n  \n2,b,3.5,4.5,\n", points: "1.5 2.5; 3.5 4.5", warning: "row_name"},
	{name: "an unheaded last column", text: "id,x,y\n1,1.5,2.5,9.5\n", points: "-", warning: "more cells than the header"},
	{name: "one long row", text: "n,x,y\na,b,1.5,2.5\nc,3.5,4.5\n", points: "-; 3.5 4.5", warning: "more cells than the header"},

	{name: "backslashes", text: "n,x,y\n\"a \\\"b\\\", c\",1,2\n", points: "1 2", rows: []string{`a "b", c|1|2`}, warning: "line 2 has backslashes that are read as escapes; <quotes>"},
	{name: "backslashes, said", text: "n,x,y\na\\\\b,1,2\n", opts: Options{Quoting: csvscan.Backslashed}, points: "1 2", rows: []string{`a\b|1|2`}},
	{name: "lone quotes", text: "n,x,y\n\"a,1,2\n12\",3,4\n", points: "1 2; 3 4", rows: []string{`"a|1|2`, `12"|3|4`}, warning: "line 2 has a lone quote"},
	{name: "an address of two lines", text: "n,x,y\n\"Flat 1, High St, Camden\nLondon\",1,2\n", points: "1 2"},
	{name: "a lone quote in a row with no point", text: "n,x,y\n\"a,,\nb,1,2\n12\",3,4\n", points: "-; 1 2; 3 4", warning: "line 2 has a lone quote"},
	{name: "lone quotes, denied", text: "n,x,y\n\"a,1,2\n12\",3,4\n", opts: Options{Quoting: csvscan.Doubled}, points: "3 4"},
	{name: "no quotes, said", text: "n\tx\ty\n\"a\"\t1\t2\n", opts: Options{Quoting: csvscan.Unquoted}, points: "1 2", rows: []string{`"a"|1|2`}},
	{name: "leading quotes", text: "n,x,y\n\"Old\" mill,1,2\n", points: "1 2", rows: []string{`"Old" mill|1|2`}},

	{name: "json geometry under another name", text: `{"n":1}{"at":{"type":"Point","coordinates":[1,2]}}`, points: "-; 1 2", warning: "row 0"},
	{name: "json array of two", text: `{"at":[1.5,2.5]}`, points: "1.5 2.5", warning: "read as longitude or x"},
	{name: "json latlng", text: `{"latlng":["2","1"]}`, points: "1 2"},
	{name: "json attributes beside a point", text: `{"n":"a","type":"Point","coordinates":[1,2]}`, points: "1 2", rows: []string{`{"n":"a","x":1,"y":2}`}},
	{name: "json attributes beside a geometry", text: `{"type":"Feature","n":"a","geometry":{"type":"Point","coordinates":[1,2]}}`, points: "1 2", rows: []string{`{"n":"a","x":1,"y":2}`}},
	{name: "wrapper", text: `{"links":[{"a":1}],"data":{"rows":[{"n":1},{"x":1,"y":2,"near":[{"x":9,"y":9}]}]},"end":1}`, points: "-; 1 2", warning: "row 0"},
	{name: "wrappers of pages", text: `{"features":[{"x":1,"y":2}]}{"features":null}{"features":[{"x":3,"y":4}]}`, points: "1 2; 3 4"},
	{name: "wrappers in arrays", text: `[{"towns":[{"stops":[{"x":1,"y":2}]},{"stops":[{"x":3,"y":4}]}]}]`, points: "1 2; 3 4"},
	{name: "wrapper with a point", text: `{"centre":{"x":9,"y":9},"rows":[{"x":1,"y":2}]}`, points: "1 2", warning: `the rows are read from the array "rows"`},
	{name: "wrapper as a row", text: `{"x":9,"y":9,"rows":[{"x":1,"y":2}]}`, opts: Options{Layer: "."}, points: "9 9"},
	{name: "rows with arrays", text: `{"x":9,"y":9,"near":[{"x":1,"y":2}]}{"x":8,"y":8}`, points: "9 9; 8 8"},
	{name: "two arrays", text: `{"a":[{"x":1,"y":2}],"b":{"c":[{"x":3,"y":4}]}}`, fail: "there are 2 layers: a, b.c; <layer>"},
	{name: "two arrays, one chosen", text: `{"a":[{"x":1,"y":2}],"b":{"c":[{"x":3,"y":4}]}}`, opts: Options{Layer: "b.c"}, points: "3 4"},
	{name: "no such array", text: `{"a":[{"x":1,"y":2}]}`, opts: Options{Layer: "b"}, fail: `there is no array "b"`},
	{name: "an array on a later page", text: `{"a":[{"x":1,"y":2}]}{"b":[{"x":3,"y":4}]}`, points: "1 2", warning: `the array "b" has points too`},

	{name: "gpx", text: gpxText, points: "1 2; -", warning: "row 1", rows: []string{`{"kind":"waypoint","lon":1,"lat":2,"name":"é"}`, `{"kind":"route","path":0,"lon":3,"lat":null}`}},
	{name: "gpx in utf-16", text: utf16(gpxText), opts: Options{Layer: "waypoints"}, points: "1 2"},
	{name: "gpx cut off", text: gpxText[:len(gpxText)-6], fail: "cut off"},
	{name: "a header in angle brackets", text: "<lon>,<lat>\n1,2\n", points: "1 2"},

	{name: "zipped", text: archiveOf("__MACOSX/._a.csv", "", "README.txt", "notes", "d/a.csv", "x,y\n1,2\n"), points: "1 2"},
	{name: "zipped twice", text: archiveOf("a.gpx.gz", gzipped(gpxText)), opts: Options{Layer: "waypoints"}, points: "1 2"},
	{name: "zipped thrice", text: gzipped(archiveOf("a.csv.gz", gzipped("x,y\n"))), fail: "nested deeper than the limit of 2"},
	{name: "zipped feed", text: archiveOf("routes.txt", "n\n", "stops.txt", "x,y\n1,2\n"), fail: "2 layers: routes.txt, stops.txt; <layer>"},
	{name: "zipped feed, chosen", text: archiveOf("routes.txt", "n\n", "stops.txt", "x,y\n1,2\n"), opts: Options{Layer: "stops"}, points: "1 2"},
	{name: "zipped photos", text: archiveOf("a.jpg", ""), fail: "holds no file of points"},
	{name: "opendocument", text: archiveOf("mimetype", "", "content.xml", ""), fail: "save it as .xlsx or CSV"},

	{name: "workbook", text: bookOf(notes, stops, sheetOf(`name="Empty"`), sheetOf(`name="Old" state="hidden"`, "x|y")), points: "1.5 2.5; 3 4.5",
		rows: []string{`{"n":"a","lat":2.5,"lon":1.5}`, `{"n":null,"lat":"4,5","lon":3,"field_6":"true"}`}},
	{name: "two sheets", text: bookOf(notes, stops, depots), fail: "2 layers: Stops, Depots; <layer>"},
	{name: "two sheets, one chosen", text: archiveOf("a.xlsx", bookOf(stops, depots)), opts: Options{Layer: "depots"}, points: "5 6"},
	{name: "no sheet of points", text: bookOf(notes, sheetOf(`name="Empty"`)), fail: `sheet "Notes": no two columns`},
	{name: "a sheet with no header", text: bookOf(sheetOf(`name="a"`, "1|2")), opts: Options{NoHeader: true}, points: "1 2"},
}
