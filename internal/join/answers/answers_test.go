package answers

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/join/points"
)

// answer gives the input's first row one feature twice, and its other rows none.
func answer(t *testing.T, input string, layout Layout) (output string, warnings []error) {
	t.Helper()
	in, err := points.NewReader(context.Background(), strings.NewReader(input), "in", points.Options{Keep: layout.Format.Keep()})
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	layout.Input, layout.ID = in, table.Integer
	layout.Fields = []table.Column{{Name: "name", Kind: table.String}, {Name: "size", Kind: table.Real}}
	layout.Value = table.Column{Name: "distance", Kind: table.Real}
	var out bytes.Buffer
	var w Writer
	err = in.Stream(points.Limit{Rows: 1}, func(run *points.Run) (*points.Run, error) {
		if w == nil {
			w = NewWriter(&out, layout)
		}
		line := Line{Run: run, Feature: w.NewRenderer()(nil, plumb.ID{}, nil), Value: math.NaN()}
		if run.First == 0 {
			line.Feature, line.Value = w.NewRenderer()(nil, plumb.IntID(7), []byte(`{"size": -1.50, "other":0, "name":"=Zo\u00eb"}`)), 0.5
			w.Write(&line)
		}
		return run, w.Write(&line)
	})
	if err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return out.String(), w.Warnings()
}

const spreadsheet = "Name;x;y\n@a, b;-1,5;2\n007;;\n"

func TestText(t *testing.T) {
	const matched = `{"Name":"@a, b","x":-1.5,"y":2,"id":7,"map_name":"=Zo\u00eb","size":-1.50,"distance":0.5}`
	const blank = `{"Name":"007","x":null,"y":null,"id":null,"map_name":null,"size":null,"distance":null}`
	const feature = `{"type":"Feature","properties":` + matched + `,"geometry":{"type":"Point","coordinates":[-1.5,2]}}`
	const noFeature = `{"type":"Feature","properties":` + blank + `,"geometry":null}`
	twice := func(line string) string { return line + line }
	for format, want := range map[Format]string{
		CSV:          "Name,x,y,id,map_name,size,distance\n" + twice(`"'@a, b","-1,5",2,7,'=Zoë,-1.50,0.5`+"\n") + "007,,,,,,\n",
		TSV:          "Name\tx\ty\tid\tmap_name\tsize\tdistance\n" + twice("'@a, b\t-1,5\t2\t7\t'=Zoë\t-1.50\t0.5\n") + "007\t\t\t\t\t\t\n",
		JSONLines:    twice(matched+"\n") + blank + "\n",
		JSON:         "[\n" + twice(matched+",\n") + blank + "\n]\n",
		GeoJSONLines: twice(feature+"\n") + noFeature + "\n",
		GeoJSON:      `{"type":"FeatureCollection","features":[` + "\n" + twice(feature+",\n") + noFeature + "\n]}\n",
		Table: "Name   x     y  id  map_name   size  distance\n-----  ----  -  --  --------  -----  --------\n" +
			twice("@a, b  -1,5  2   7  =Zoë      -1.50       0.5\n") + "007\n",
	} {
		got, warnings := answer(t, spreadsheet, Layout{Format: format})
		if got != want {
			t.Errorf("%s: got\n%s\nwant\n%s", FormatNames[format], got, want)
		}
		if guarded := len(warnings) == 1 && strings.HasPrefix(warnings[0].Error(), "4 cells"); guarded != (format == CSV || format == TSV) {
			t.Errorf("%s: the warnings are %q", FormatNames[format], warnings)
		}
	}
	if got, warnings := answer(t, spreadsheet, Layout{Raw: true}); strings.Contains(got, "'") || warnings != nil {
		t.Errorf("raw CSV is %s, with %q", got, warnings)
	}
}

func TestKeysThatComeLate(t *testing.T) {
	const input = `{"x":1,"y":2}{"y":4,"x":3,"id":[1,` + "\n" + `2]}`
	if got, _ := answer(t, input, Layout{Format: JSONLines}); !strings.Contains(got, `{"y":4,"x":3,"point_id":[1,2],"id":null,`) {
		t.Errorf("JSON lines lose a key:\n%s", got)
	}
	if got, warnings := answer(t, input, Layout{Raw: true}); !strings.HasSuffix(got, "\n3,4,,,,\n") || len(warnings) != 1 {
		t.Errorf("CSV is\n%s\nwith %q", got, warnings)
	}
}

func TestAddedNames(t *testing.T) {
	layout := Layout{Fields: []table.Column{{Name: "count"}, {Name: "Name"}, {Name: "map_id"}}, Value: table.Column{Name: "count"}}
	got := strings.Join(layout.addedNames([]string{"ID", "name"}), " ")
	if want := "map_map_id map_count map_Name map_id count"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTableShowsControlCharacters(t *testing.T) {
	if got, _ := answer(t, "n,x,y\n\"\x1b[2J\n\",1,2\n", Layout{Format: Table}); !strings.Contains(got, `\x1b[2J\n  1`) {
		t.Errorf("got %q", got)
	}
}

func readParquet[Row any](t *testing.T, file string) []Row {
	t.Helper()
	rows, err := parquet.Read[Row](strings.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestParquetFromText(t *testing.T) {
	type row struct {
		Name     *string  `parquet:"Name"`
		X        *float64 `parquet:"x"`
		ID       *int64   `parquet:"id"`
		MapName  *string  `parquet:"map_name"`
		Size     *float64 `parquet:"size"`
		Distance *float64 `parquet:"distance"`
	}
	matched := row{new("@a, b"), new(-1.5), new(int64(7)), new("=Zoë"), new(-1.5), new(0.5)}
	for _, input := range []string{spreadsheet, `{"Name":"@a, b","x":-1.5,"y":2}{"Name":"007"}`} {
		file, _ := answer(t, input, Layout{Format: Parquet})
		if got := readParquet[row](t, file); !reflect.DeepEqual(got, []row{matched, matched, {Name: new("007")}}) {
			t.Errorf("%s: got %+v", input, got)
		}
	}
}

func TestParquetKeepsItsTypes(t *testing.T) {
	type fix struct {
		X    float32   `parquet:"x"`
		Y    int32     `parquet:"y"`
		Tags []string  `parquet:"tags,list"`
		When time.Time `parquet:"when,timestamp(millisecond)"`
	}
	type row struct {
		fix
		ID *int64 `parquet:"id"`
	}
	fixes := []fix{{1.5, 2, []string{"a", "b"}, time.UnixMilli(1e12).UTC()}, {3, 4, []string{"c"}, time.UnixMilli(5).UTC()}}
	var input bytes.Buffer
	if err := parquet.Write(&input, fixes); err != nil {
		t.Fatal(err)
	}
	file, _ := answer(t, input.String(), Layout{Format: Parquet})
	matched := row{fixes[0], new(int64(7))}
	if got := readParquet[row](t, file); !reflect.DeepEqual(got, []row{matched, matched, {fix: fixes[1]}}) {
		t.Errorf("got %+v", got)
	}
}

func TestAppendInt(t *testing.T) {
	check := func(n int64) {
		if got := string(appendInt([]byte("n"), n)); got != "n"+strconv.FormatInt(n, 10) {
			t.Fatalf("%d came out as %s", n, got)
		}
	}
	for lane := range int64(10_000) {
		check(lane)
		check(lane*10_000 + 9_999)
		check(rand.Int64N(2e8) - 1e7)
	}
	check(math.MinInt64)
}

func TestParquetWarnsOfTextThatItCannotKeep(t *testing.T) {
	if _, warnings := answer(t, "x,y\n1,2\noops,\n", Layout{Format: Parquet}); len(warnings) != 1 || !strings.Contains(warnings[0].Error(), "null: 1;") {
		t.Errorf("the warnings are %q", warnings)
	}
}
