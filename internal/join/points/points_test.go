package points

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/parquet-go/parquet-go"
	"golang.org/x/text/encoding/unicode"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/format/table"
)

// A reading is all that a Reader made of a file.
type reading struct {
	points   string   // as "x y; x y", with - for a row that has none
	rows     []string // the cells joined by |, or the JSON
	columns  string
	warnings string
	err      error
}

// remedyNames makes the remedy of a fault part of its text.
var remedyNames = advice.Wording{
	advice.NamePointsEncoding: "<encoding>", advice.ChoosePointsLayer: "<layer>", advice.NameCoordinates: "<x and y>",
	advice.StateDecimalMark: "<decimal mark>", advice.StateNoHeader: "<no header>", advice.StateQuoting: "<quotes>", advice.StateCellOrder: "<order>",
}

func readAll(open func(Options) (*Reader, error), opts Options, limit Limit) (got reading) {
	opts.Warn = func(warning error) { got.warnings += remedyNames.Add(warning).Error() + "\n" }
	r, err := open(opts)
	if err != nil {
		return reading{err: err}
	}
	defer r.Close()
	var points []string
	got.err = r.Stream(limit, func(run *Run) (*Run, error) {
		if run.First != int64(len(points)) {
			return nil, fmt.Errorf("a run starts at row %d, after %d rows", run.First, len(points))
		}
		for i, p := range run.Points {
			if points = append(points, fmt.Sprint(p[0], p[1])); math.IsNaN(p[0]) && math.IsNaN(p[1]) {
				points[len(points)-1] = "-"
			}
			if opts.Keep != KeepPoints {
				row, _ := run.Row(i)
				if splitter := r.Splitter(); splitter != nil {
					row = bytes.Join(splitter.Split(row), []byte("|"))
				}
				got.rows = append(got.rows, string(row))
			}
		}
		return run, nil
	})
	for _, column := range r.Columns() {
		got.columns += column.Name + "|"
	}
	got.points = strings.Join(points, "; ")
	return got
}

func fromStream(in io.Reader) func(Options) (*Reader, error) {
	return func(opts Options) (*Reader, error) { return NewReader(context.Background(), in, "in", opts) }
}

func fromFile(t *testing.T, content string) func(Options) (*Reader, error) {
	path := filepath.Join(t.TempDir(), "in")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return func(opts Options) (*Reader, error) { return Open(context.Background(), path, opts) }
}

var roomy = Limit{Rows: 1 << 20, Bytes: 1 << 20}

func utf16(text string) string {
	encoded, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	return encoded
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	io.WriteString(w, text)
	w.Close()
	return packed.String()
}

// zipped returns an archive in which each file has one point, with a name that is not UTF-8.
func zipped(names ...string) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for _, name := range names {
		file, _ := w.Create(name) // a buffer never fails
		io.WriteString(file, `{"type":"Feature","properties":{"n":"caf`+"\xe9"+`"},"geometry":{"type":"Point","coordinates":[1,2]}}`)
	}
	w.Close()
	return packed.String()
}

type textCase struct {
	name, text    string
	opts          Options
	points        string
	rows          []string
	columns       string
	warning, fail string
}

var textCases = []textCase{
	{name: "plain", text: "x,y\n1.5,-2\n3,4", points: "1.5 -2; 3 4"},
	{name: "header only", text: "x,y\n"},
	{name: "line ends", text: "x,y\r\n1,2\r3,4\n\r\n  \n5,6\r\n\x1a", points: "1 2; 3 4; 5 6"},
	{name: "latitude first", text: "n, Latitude ,LONG\na,1,2\n", points: "2 1", rows: []string{"a|1|2"}},
	{name: "named in part", text: "stop_lat,stop_lon,max\n1,2,3\n", points: "2 1"},
	{name: "camel case", text: "decimalLatitude,decimalLongitude\n1,2\n", points: "2 1"},
	{name: "units in names", text: "\"Lon\n(deg)\",Lat [°]\n1,2\n", points: "1 2"},
	{name: "brackets", text: "[x],[y]\n1,2\n", points: "1 2"},
	{name: "title", text: "Stops by lat, lon\n\"Made: today\n,,\nx,y\n1,2\n", points: "1 2"},
	{name: "sep line", text: "sep=:\nx:y\n1:2\n", points: "1 2"},
	{name: "mark", text: "\ufeffx,y\n1,2\n", points: "1 2"},
	{name: "utf-16 tabs", text: utf16("näme\tx\ty\r\né,\t1\t2\r\n"), points: "1 2", rows: []string{"é,|1|2"}},
	{name: "guessed code page", text: "n,x,y\ncaf\xe9,1,2\n", points: "1 2", rows: []string{"café|1|2"}, warning: "<encoding>"},
	{name: "named code page", text: "n,x,y\n\xc4\xe0,1,2\n", opts: Options{Encoding: "cp1251"}, points: "1 2", rows: []string{"Да|1|2"}},
	{name: "gzip", text: gzipped("x,y\n1,2\n"), points: "1 2"},
	{name: "quotes", text: "n,x,y\n\"a,\"\"b\"\"\nc\", \"1\" ,2\n5\" nail,3,4\n", points: "1 2; 3 4", rows: []string{"a,\"b\"\nc|1|2", "5\" nail|3|4"}},
	{name: "blank rows keep their number", text: "x,y\n,\n1,\nNaN,2\n3,4\n", points: "-; -; -; 3 4", warning: "3 rows match nothing because they have a blank or unreadable coordinate; the first is row 0 (line 2)"},
	{name: "lines are counted inside cells", text: "n,x,y\r\n\"a\r\nb\",1,2\r\n\r\nc,?,2\r\n", points: "1 2; -", warning: `row 1 (line 5), where x is "?"`},
	{name: "short and padded rows", text: "x,y,n\n1,2\n3,4,a,,\n", points: "1 2; 3 4", rows: []string{"1|2|", "3|4|a"}},
	{name: "unquoted decimal commas", text: "x,y\n4,5,52,3\n", points: "-", rows: []string{"4|5,52,3"}, warning: "4 cells for 2 columns"},
	{name: "unquoted comma after the point", text: "x,y,n\n4.5,52.3,a,b\n", points: "4.5 52.3", rows: []string{"4.5|52.3|a,b"}},

	{name: "decimal commas", text: "x;y\n-1,5;47\n", points: "-1.5 47"},
	{name: "semicolons settle it", text: "x;y\n4,125;52,375\n", points: "4.125 52.375"},
	{name: "degrees settle it", text: "lon,lat\n\"4,125\",\"52,375\"\n", points: "4.125 52.375"},
	{name: "the other cell settles it", text: "x,y\n\"155,000\",\"463,000.5\"\n", points: "155000 463000.5"},
	{name: "thousands", text: "x;y\n1.155.000,5;4\u00a0463\u00a0000,25\n", points: "1.1550005e+06 4.46300025e+06"},
	{name: "ambiguous comma", text: "x\ty\n155,000\t463,000\n", fail: `line 2: "155,000" could have decimals or thousands`},
	{name: "ambiguous point", text: "x;y\n1,5;2\n155.000;2\n", fail: "<decimal mark>"},
	{name: "stated comma", text: "x;y\n155.000;1,5\n1.5;2\n", opts: Options{Decimal: ','}, points: "155000 1.5; -", warning: "row 1"},
	{name: "mangled degrees", text: "lon;lat\n4.895.168;52.370.216\n", points: "-", warning: "unreadable"},
	{name: "spellings", text: "x,y\n−1.5,+２\n1E1, 2e-1 \n'-3,.5\n(1.5),2-\n", points: "-1.5 2; 10 0.2; -3 0.5; -1.5 -2"},
	{name: "angles", text: "x,y\n4°30'W,52°22′30″N\nE 4.5,10.25 S\n4 N,5\n-4 W,5\n", points: "-4.5 52.375; 4.5 -10.25; -; -", warning: "2 rows"},
	{name: "geometry", text: "WKT,n\nPOINT Z (1 2 3),a\n0101000000000000000000084000000000000010C0,b\nPOINT EMPTY,c\n", points: "1 2; 3 -4; -", warning: "not one point"},

	{name: "a repeated key", text: `{"x":0,"y":0}{"x":9,"y":2,"x":1}`, points: "0 0; 1 2"},
	{name: "chosen", text: "a,B,x,y\n1,2,3,4\n", opts: Options{X: "b", Y: "1"}, points: "2 1"},
	{name: "half chosen", text: "from_lon,from_lat,to_lon,to_lat\n1,2,3,4\n", opts: Options{X: "to_lon"}, points: "3 4"},
	{name: "two pairs", text: "from_x,from_y,to_x,to_y\n", fail: `could be "from_x" and "from_y", or "to_x" and "to_y"; <x and y>`},
	{name: "no pair", text: "name;east;north\n1;2;3\n", fail: `the columns are "name", "east", "north"`},
	{name: "no such column", text: "x,y\n", opts: Options{X: "lon", Y: "y"}, fail: `there is no column "lon"`},
	{name: "no header", text: "4.5,52\n", fail: "<no header>"},
	{name: "no header, said", text: "4,5;52,25\n1;2\n", opts: Options{NoHeader: true}, points: "4.5 52.25; 1 2"},
	{name: "no header, numbered", text: "a,1,2\n", opts: Options{NoHeader: true, X: "3", Y: "2"}, points: "2 1"},
	{name: "open quote", text: "n,x,y\na,1,2\n\"b,3,4\n", fail: "line 3: a quote opens a cell and is never closed"},
	{name: "stray quotes", text: "n,x,y\n\"a,1,2\n\"b\n", fail: "line 2: a quote opens a cell, and what closes it"},
	{name: "empty", text: "", fail: "empty"},
	{name: "binary", text: "\x01\x02\x03\x00\x05\x06", fail: "not text"},

	{name: "json lines", text: `{"lat":2,"lon":1}` + "\r\n\n" + `{"lon":"3,5","lat":"4"} {"lon":null,"lat":1}`, points: "1 2; 3.5 4; -", warning: "row 2"},
	{name: "json array", text: "[\n {\"x\": 1,\n  \"y\": 2},\n {\"x\":3,\"y\":4}]", points: "1 2; 3 4"},
	{name: "json from Python", text: `{"x":NaN,"y":-Infinity}{"x":-1,"y":2,"n":"\"NaN\\","m":NaN}`, points: "-; -1 2", warning: "row 0",
		rows: []string{`{"x":null,"y":null}`, `{"x":-1,"y":2,"n":"\"NaN\\","m":null}`}},
	{name: "json sequence", text: "\x1e{\"x\":1,\"y\":2}\n\ufeff\x1e{\"x\":3,\"y\":4}\n\x1a", points: "1 2; 3 4"},
	{name: "json after a comment", text: "// stops\n\n" + `{"x":1,"y":2}`, fail: "line 3 starts JSON, but other text comes first, such as a comment"},
	{name: "json beside a comment", text: `/* stops */ [{"x":1,"y":2}]`, fail: "line 1 starts JSON"},
	{name: "json in a code fence", text: "```json\n[\n {\"x\":1,\"y\":2}\n]\n```\n", fail: "line 2 starts JSON"},
	{name: "a title in braces", text: "Stops\n{draft}\n[1]\nx,y\n1,2\n", points: "1 2"},
	{name: "geojson sequence", text: "\x1e" + `{"type":"Point","coordinates":[1,2]}` + "\n", points: "1 2", rows: []string{`{"x":1,"y":2}`}},
	{name: "geojson from Python", text: `{"type":"Feature","properties":{"n":NaN},"geometry":{"type":"Point","coordinates":[1,2]}}`,
		points: "1 2", rows: []string{`{"n":null,"x":1,"y":2}`}, warning: "NaN"},
	{name: "json in Shift JIS", text: "{\"n\":\"\x95\\\x8e\xa6\",\"x\":1,\"y\":2}", fail: "not UTF-8; <encoding>"},
	{name: "json in Shift JIS, said", text: "{\"n\":\"\x95\\\x8e\xa6\",\"x\":1,\"y\":2}", opts: Options{Encoding: "shift_jis"}, points: "1 2", rows: []string{`{"n":"表示","x":1,"y":2}`}},
	{name: "json empty array", text: "[]"},
	{name: "json nested", text: `{"n":1}{"at":{"lat":2,"lng":1}}`, points: "-; 1 2", warning: "row 0"},
	{name: "json geometry", text: `{"geom":{"type":"Point","coordinates":[1,2]}}{"geom":"POINT(3 4)"}`, points: "1 2; 3 4"},
	{name: "json that only looks like geojson", text: `{"type":"Point","x":1,"y":2}`, points: "1 2"},
	{name: "json with a list of features", text: `{"features":["pool"],"x":1,"y":2}`, points: "1 2"},
	{name: "json with no point", text: `{"a":1}`, fail: `the columns are "a"`},
	{name: "json cut off", text: `{"x":1,"y":2}{"x":1`, fail: "row 1: line 1: expected ',' or '}', but the text ends here"},
	{name: "json bad", text: `{"x":1,"y":2,}`, fail: "row 0: line 1: a comma comes just before '}'"},
	{name: "json not an object", text: `{"x":1,"y":2} 7`, fail: `row 1: "7" is not a JSON object`},
	{
		name:   "geojson",
		text:   `{"features":[{"type":"Feature","id":"a","properties":{"n":1},"geometry":{"type":"Point","coordinates":[1,2,9]}},{"type":"Feature","properties":{"x":0},"geometry":null}],"type":"FeatureCollection"}`,
		points: "1 2; -", warning: "row 1",
		rows: []string{`{"id":"a","n":1,"x":1,"y":2}`, `{"x":0,"geometry_x":null,"geometry_y":null}`},
	},
	{name: "two layers", text: zipped("a.geojson", "b.geojson"), fail: "there are 2 layers: a, b; <layer>"},
	{name: "a layer in a code page", text: zipped("a.geojson"), points: "1 2", warning: "Windows-1252; <encoding>"},
	{name: "polygons", text: `{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1]]]}`, fail: "feature 0 is a Polygon, where points are expected"},
}

// TestText reads each case from a file in one run, and a byte at a time in runs of one row.
func TestText(t *testing.T) {
	for _, c := range slices.Concat(textCases, untidyCases) {
		t.Run(c.name, func(t *testing.T) {
			for _, got := range []reading{
				readAll(fromFile(t, c.text), c.opts, roomy),
				readAll(fromStream(iotest.OneByteReader(strings.NewReader(c.text))), c.opts, Limit{Rows: 1}),
			} {
				if c.fail != "" {
					text := fmt.Sprint(remedyNames.Add(got.err))
					if !errors.As(got.err, new(*Error)) || !strings.Contains(text, c.fail) || !strings.Contains(text, "in: ") {
						t.Errorf("got the error %v, want one that names the file and says %q", got.err, c.fail)
					}
					continue
				}
				if got.err != nil || got.points != c.points || c.rows != nil && !slices.Equal(got.rows, c.rows) {
					t.Errorf("got %s in %q, %v\nwant %s in %q", got.points, got.rows, got.err, c.points, c.rows)
				}
				if c.columns != "" && got.columns != c.columns {
					t.Errorf("got the columns %s, want %s", got.columns, c.columns)
				}
				if !strings.Contains(got.warnings, c.warning) || c.warning == "" && got.warnings != "" {
					t.Errorf("got the warnings %q, want %q", got.warnings, c.warning)
				}
			}
		})
	}
}

func TestLimits(t *testing.T) {
	const limit = 600 << 10
	long, longer := strings.Repeat("a", limit-100), strings.Repeat("a", limit+1)
	for text, want := range map[string]string{
		"x,y,n\n1,2," + long + "\n3,4,b\n":                   "",
		`{"x":1,"y":2,"n":"` + long + `"}{"x":3,"y":4}`:      "",
		"x,y,n\n1,2," + longer + "\n":                        "line 2: the row is longer than the limit of 600 KiB",
		"x,y,n\n1,2,\"" + strings.Repeat("3,4,b\n", limit):   "as when a quote is left open",
		`{"x":1,"y":2}{"n":"` + longer + `"}`:                "row 1: line 1: the row is longer than the limit",
		"x,y" + strings.Repeat(",", table.MaxColumns) + "\n": "more than 16384 columns",
	} {
		got := readAll(fromFile(t, text), Options{MaxLine: limit}, roomy)
		if want == "" && (got.err != nil || got.points != "1 2; 3 4") || want != "" && !strings.Contains(fmt.Sprint(got.err), want) {
			t.Errorf("%.20q: got %s, %v; want the error %q", text, got.points, got.err, want)
		}
	}
}

func TestColumnsOfJSON(t *testing.T) {
	const text = `{"x":1,"y":2}{"x":1,"y":2,"late":3}`
	for _, c := range []struct {
		open func(Options) (*Reader, error)
		keep Keep
		want string
	}{
		{fromFile(t, text), KeepRows, "x|y|"},
		{fromFile(t, text), KeepColumns, "x|y|late|"},
		{fromStream(strings.NewReader(text)), KeepColumns, "x|y|"},
		{fromStream(strings.NewReader(text)), KeepAllColumns, "x|y|late|"},
	} {
		dir := t.TempDir()
		if got := readAll(c.open, Options{Keep: c.keep, TempDir: dir}, Limit{Rows: 1}); got.err != nil || got.columns != c.want {
			t.Errorf("keep %d: got %s, %v; want %s", c.keep, got.columns, got.err, c.want)
		}
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("keep %d: scratch is left: %v", c.keep, left)
		}
	}
}

func TestParquet(t *testing.T) {
	type stop struct {
		Lat  *float64 `parquet:"lat"`
		Lon  float64  `parquet:"lon"`
		Tags []string `parquet:"tags,list"`
	}
	var stops []stop
	want := []string{"-"}
	for i := range 2500 {
		stops = append(stops, stop{Lat: new(float64(i) / 4), Lon: float64(-i), Tags: []string{"a"}})
		want = append(want, fmt.Sprint(-i, float64(i)/4))
	}
	var file bytes.Buffer
	stale := parquet.KeyValueMetadata("geo", `{"primary_column":"dropped","columns":{"dropped":{"encoding":"WKB"}}}`)
	if err := parquet.Write(&file, append([]stop{{Lon: 1}}, stops...), parquet.MaxRowsPerRowGroup(2000), stale); err != nil {
		t.Fatal(err)
	}
	for _, keep := range []Keep{KeepRows, KeepPoints} {
		got := readAll(fromStream(bytes.NewReader(file.Bytes())), Options{Keep: keep}, Limit{Rows: 700, Bytes: 1 << 20})
		if got.err != nil || got.points != strings.Join(want, "; ") || !strings.Contains(got.warnings, `row 0, where x is "1`) {
			t.Errorf("keep %d: got %.50s, %v, %s", keep, got.points, got.err, got.warnings)
		}
		if keep == KeepRows && got.rows[2] != `{"lat":0.25,"lon":-1.0,"tags":["a"]}` {
			t.Errorf("row 2 is %s", got.rows[2])
		}
	}
	if got := readAll(fromFile(t, file.String()[:file.Len()/2]), Options{}, roomy); !strings.Contains(fmt.Sprint(got.err), "cut off") {
		t.Errorf("half a file gave %v", got.err)
	}
}

// TestPipeFlows writes each row only after the one before has been delivered.
func TestPipeFlows(t *testing.T) {
	for _, format := range []struct{ header, row string }{
		{"x,y\n", "%d,0\n"},
		{"", `{"x":%d,"y":0}` + "\n"},
		{"", `{"type":"Point","coordinates":[%d,0]}` + "\n"},
	} {
		in, out := io.Pipe()
		delivered := make(chan struct{})
		go func() {
			io.WriteString(out, format.header)
			for i := range 3 {
				fmt.Fprintf(out, format.row, i)
				<-delivered
			}
		}()
		r, err := NewReader(context.Background(), in, "in", Options{})
		if err != nil {
			t.Fatal(err)
		}
		err = r.Stream(roomy, func(run *Run) (*Run, error) {
			if len(run.Points) != 1 || run.Points[0][0] != float64(run.First) {
				t.Errorf("run %d is %v", run.First, run.Points)
			}
			if delivered <- struct{}{}; run.First == 2 {
				r.Interrupt() // the pipe stays open and silent
			}
			return run, nil
		})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: the interrupted stream gave %v", format.row, err)
		}
		r.Close()
		out.Close()
	}
}

func TestNoAllocationForEachRow(t *testing.T) {
	const rows = 100_000
	open := fromFile(t, "name,x,y\n"+strings.Repeat("abc,4.8951679,-52.3702157\n", rows))
	allocations := testing.AllocsPerRun(1, func() {
		r, err := open(Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer r.Close()
		r.Stream(Limit{Rows: 10_000, Bytes: 1 << 20}, func(run *Run) (*Run, error) { return run, nil })
	})
	if allocations > rows/100 {
		t.Errorf("%v allocations for %d rows", allocations, rows)
	}
}
