package points

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// fromFiles takes paths and contents in turn, and opens the given ones of them. "-" is a stream.
func fromFiles(t *testing.T, given string, files ...string) func(Options) (*Reader, error) {
	t.Chdir(t.TempDir())
	for i := 0; i < len(files); i += 2 {
		os.MkdirAll(filepath.Dir(files[i]), 0o777)
		if err := os.WriteFile(files[i], []byte(files[i+1]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return func(opts Options) (*Reader, error) {
		var inputs []Input
		for name := range strings.FieldsSeq(given) {
			input := Input{Name: name}
			if name == "-" {
				input.Stream = strings.NewReader("x,y\n7,8\n")
			}
			inputs = append(inputs, input)
		}
		return OpenAll(t.Context(), inputs, opts)
	}
}

func TestSeveralFilesAreOneTable(t *testing.T) {
	for _, c := range []struct {
		given string
		files []string
		textCase
	}{
		{"b a -", []string{"a", "x,y\n1,2\n", "b", "x,y\n3,4\n"},
			textCase{points: "3 4; 1 2; 7 8", columns: "x|y|", rows: []string{"3|4", "1|2", "7|8"}}},
		{"a b", []string{"a", "n,x,y\nk,1,2\n", "b", "Y ;m;X\n4,5;l,l;3\n"},
			textCase{points: "1 2; 3 4.5", columns: "n|x|y|m|", rows: []string{"k|1|2|", "|3|4,5|l,l"}, warning: "b has other columns"}},
		{"a b", []string{"a", "n,x,y\n01,1,2\n", "b", `{"x":3,"y":4}{"x":5,"y":6,"late":true}`},
			textCase{points: "1 2; 3 4; 5 6", columns: "n|x|y|late|", rows: []string{`{"n":"01","x":1,"y":2}`, `{"x":3,"y":4}`, `{"x":5,"y":6,"late":true}`}}},
		{"a b c", []string{"a", "x,y\n1,2\n", "b", "x,y\n?,2\n", "c", "x,y\n,\n"},
			textCase{points: "1 2; -; -", warning: `2 rows match nothing because they have a blank or unreadable coordinate; the first is row 1 (line 2), where x is "?" and y is "2", in b`}},
		{"a b", []string{"a", "x,y\n1,2\n", "b", "3,4\n"}, textCase{fail: "b: line 1 has numbers where the header should be"}},
		{"a b", []string{"a", `<gpx><wpt lon="1" lat="2"/></gpx>`, "b", `{"type":"Point","crs":{"type":"name","properties":{"name":"EPSG:3857"}},"coordinates":[1,2]}`},
			textCase{fail: "b: its points are in EPSG:3857"}},

		{"t", []string{"t/_SUCCESS", "", "t/k=2/part-0.csv", "x,y\n3,4\n", "t/k=1%2C/part-0.csv.gz", gzipped("x,y\n1,2\n"), "t/k=2/part-1.csv", ""},
			textCase{points: "1 2; 3 4", columns: "x|y|k|", rows: []string{"1|2|1,", "3|4|2"}}},
		{"t", []string{"t/k=1/a.json", `{"x":1,"y":2}`, "t/k=2/a.json", `{"x":3,"y":4,"k":"own"}`},
			textCase{points: "1 2; 3 4", columns: "x|y|k|", rows: []string{`{"x":1,"y":2,"k":1}`, `{"x":3,"y":4,"k":"own"}`}}},
		{"t", []string{"t/jan.csv", "x,y\n1,2\n", "t/feb.csv", "x,y\n3,4\n", "t/README.txt", "notes"},
			textCase{points: "3 4; 1 2", warning: "README.txt is not read"}},
		{"t", []string{"t/a.csv", "x,y\n1,2\n", "t/b.json", `{"x":3,"y":4}`}, textCase{fail: "several kinds"}},
		{"t", []string{"t/a.csv", "x,y\n1,2\n", "t/b.json", `{"x":3,"y":4}`}, textCase{opts: Options{Layer: "b"}, points: "3 4"}},
		{"t", []string{"t/a.geojson", `{"type":"Point","coordinates":[1,2]}`, "t/b.csv", "x,y\n"}, textCase{points: "1 2"}},
	} {
		open := fromFiles(t, c.given, c.files...)
		c.opts.Keep, c.opts.TempDir = KeepColumns, t.TempDir()
		for _, limit := range []Limit{roomy, {Rows: 1}} {
			got := readAll(open, c.opts, limit)
			if c.fail != "" {
				if !strings.Contains(fmt.Sprint(got.err), c.fail) {
					t.Errorf("%q: got the error %v, want %q", c.files, got.err, c.fail)
				}
			} else if got.err != nil || got.points != c.points || c.columns != "" && got.columns != c.columns || c.rows != nil && !slices.Equal(got.rows, c.rows) ||
				!strings.Contains(got.warnings, c.warning) || c.warning == "" && got.warnings != "" {
				t.Errorf("%q: got %+v", c.files, got)
			}
		}
		if left, _ := os.ReadDir(c.opts.TempDir); len(left) > 0 {
			t.Errorf("%q: scratch is left: %v", c.files, left)
		}
	}
}
