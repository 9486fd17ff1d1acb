package points

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/plumb/plumb/internal/format/table"
)

func readMeasures(t *testing.T, open func(Options) (*Reader, error), opts Options) (values, warnings string) {
	t.Helper()
	opts.Keep, opts.Warn = KeepPoints, func(warning error) { warnings += warning.Error() }
	r, err := open(opts)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	var all []float64
	if err := r.Stream(Limit{Rows: 2, Bytes: 99}, func(run *Run) (*Run, error) {
		all = append(all, run.Values...)
		return run, nil
	}); err != nil {
		t.Fatal(err)
	}
	return strings.Trim(fmt.Sprint(all), "[]"), warnings
}

func TestMeasuresOfText(t *testing.T) {
	for _, c := range []struct{ text, name, want, warning string }{
		{"x,y,v\n1,1,2\n1,1,-1e3\n1,1, 4.5 \n1,1,\n1,1,\"1,234\"\n1,1,(7)\n1,1\n", "V", "2 -1000 4.5 NaN 1234 -7 NaN", ""},
		{"x,y,v\n1,1,NaN\n1,1,inf\n1,1,12 N\n1,1,1e999\n", "3", "NaN NaN NaN NaN", `4 cells of the column "v" are not numbers and are left out; the first is "NaN" in row 0`},
		{"x,y,v,w\n1.5,1.5,1,234,5\n", "v", "NaN", "1 cell"},
		{"x;y;v\n1,5;1;2,125\n1;1;1.234,5\n1;1;1.234\n", "v", "2.125 1234.5 1234", ""},
		{"x;y;v\n1;1;1,234\n", "v", "NaN", `"1,234" in row 0`},
		{`{"x":1,"y":1}{"x":1,"y":1,"v":"2.5"}{"x":1,"y":1,"V":3}{"x":1,"y":1,"v":null}{"x":1,"y":1,"v":[1]}`, "v", "NaN 2.5 3 NaN NaN", "1 cell"},
		{"x,y,v\n1,1,True\n1,1,FALSE\n", "v", "1 0", ""},
		{`{"x":1,"y":1,"v":true}{"x":1,"y":1,"v":false}`, "v", "1 0", ""},
		{`{"x":1,"y":1,"trip":{"fare":9}}`, "trip.fare", "9", ""},
		{`{"type":"Feature","properties":{"v":4},"geometry":{"type":"Point","coordinates":[1,2]}}`, "v", "4", ""},
		{`<gpx><wpt lon="1" lat="2"><ele>31.5</ele></wpt></gpx>`, "ele", "31.5", ""},
	} {
		got, warnings := readMeasures(t, fromFile(t, c.text), Options{Measures: []string{c.name}})
		if got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%q gives %s with %q; want %s", c.text, got, warnings, c.want)
		}
	}
}

func TestMeasuresOfParts(t *testing.T) {
	open := fromFiles(t, "t", "t/k=1/a.csv", "x,y,v\n1,1,?\n1,1,5\n", "t/k=2/a.csv", "y,x\n1,1\n", "t/k=3/a.csv", "V,x,y\n6,1,1\n")
	got, warnings := readMeasures(t, open, Options{Measures: []string{"v", "k"}})
	if got != "NaN 1 5 1 NaN 2 6 3" || !strings.Contains(warnings, `there is no column "v"`) || !strings.Contains(warnings, `"?" in row 0, in t`) {
		t.Errorf("got %s with %q", got, warnings)
	}
}

func TestMeasuresOfParquet(t *testing.T) {
	type trip struct {
		X, Y  float64
		Real  *float64
		Whole int32
		Cents int64 `parquet:"Cents,decimal(2:10)"`
		Text  string
		Inner struct{ N uint64 }
	}
	var file bytes.Buffer
	trips := []trip{{Real: new(0.1), Whole: -3, Cents: 1250, Text: "7"}, {}, {Real: new(math.Inf(1))}}
	trips[0].Inner.N = 8
	if err := parquet.Write(&file, trips); err != nil {
		t.Fatal(err)
	}
	for want, names := range map[string][]string{
		"0.1 -3 12.5 7 0 NaN 0 0 NaN 0 NaN 0 0 NaN 0": {"real", "Whole", "Cents", "Text", "x"},
		"8 12.5 0 0 0 0": {"Inner.N", "Cents"},
	} {
		if got, _ := readMeasures(t, fromFile(t, file.String()), Options{Measures: names}); got != want {
			t.Errorf("%v are %s; want %s", names, got, want)
		}
	}
}

func TestTypedCellsLoseNothing(t *testing.T) {
	for want, columns := range map[table.Kind][]string{
		table.Integer: {"1|-2|| 3 ", "0|9007199254740993"},
		table.Real:    {"1|2.50", "-.5|1e3", "-0|1", "0.10000000000000001|1", "1.234|5", `"1,5"|"2,125"`},
		table.Boolean: {"TRUE||false"},
		table.String: {"|", "1|01", "1|+2", "1|NA", "1|true", "1|99999999999999999999", "0.5|9007199254740993", "1|1e999", "1|1e-999",
			"1|0.12345678901234567890123", `1|"1,234"`, `1.5|"2,5"`, "1|5."},
	} {
		for _, column := range columns {
			text := "x,y,v\n1,1," + strings.ReplaceAll(column, "|", "\n1,1,") + "\n"
			r, err := fromStream(strings.NewReader(text))(Options{Keep: KeepAllColumns, Typed: true, TempDir: t.TempDir()})
			if err != nil {
				t.Fatal(err)
			}
			err = r.Stream(Limit{Rows: 1, Bytes: 99}, func(run *Run) (*Run, error) { return run, nil })
			if got := r.Columns()[2].Kind; got != want || err != nil {
				t.Errorf("%s is of kind %d (%v); want %d", column, got, err, want)
			}
			r.Close()
		}
	}
}
