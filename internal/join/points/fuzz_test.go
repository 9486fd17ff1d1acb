package points

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/csvout"
	"github.com/plumb/plumb/internal/format/csvscan"
	"github.com/plumb/plumb/internal/geom/exact"
)

// FuzzRowsWrittenAndRead holds that rows written in any text format are read back the same:
// each coordinate to the bit, and each cell to the byte.
func FuzzRowsWrittenAndRead(f *testing.F) {
	for form := range byte(2 * textForms) {
		f.Add(form, 4.8951679, -52.0, "plain", " \"quoted\",;\t|\r\n\\NaN ")
	}
	f.Add(byte(0), 5e-324, math.Copysign(0, -1), "", "=1\x1a")
	f.Add(byte(1), 155.125, math.MaxFloat64, "\ufeffé", "\x00")
	f.Fuzz(func(t *testing.T, form byte, x, y float64, before, after string) {
		if !exact.IsFinite(plumb.Point{x, y}) || !utf8.ValidString(before) || !utf8.ValidString(after) {
			t.Skip()
		}
		text, rows := writeRows(form, []writtenRow{{before, x, y, after}, {after, y, x, before}, {"", x, x, ""}})
		points := fmt.Sprintf("%v %v; %v %v; %v %v", x, y, y, x, x, x)
		for _, in := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			got := readAll(fromStream(in), Options{}, Limit{Rows: 2, Bytes: 1 << 20})
			if got.err != nil || got.warnings != "" || got.columns != "before|x|y|after|" || got.points != points || !slices.Equal(got.rows, rows) {
				t.Fatalf("%q was read as %+v\nwant %s in %q", text, got, points, rows)
			}
		}
	})
}

type writtenRow struct {
	Before string  `json:"before"`
	X      float64 `json:"x"`
	Y      float64 `json:"y"`
	After  string  `json:"after"`
}

// textForms counts the delimiters, JSON lines and an array of JSON.
const textForms = byte(len(csvscan.Delimiters) + 2)

// writeRows returns a file in the format and with the line end that form stands for, and
// its rows as readAll should give them.
func writeRows(form byte, rows []writtenRow) (text string, want []string) {
	format, lineEnd := int(form%textForms), []string{"\n", "\r\n", "\r"}[form/textForms%3]
	if format >= len(csvscan.Delimiters) {
		for _, row := range rows {
			object, _ := json.Marshal(row) // its numbers are finite
			want = append(want, string(object))
		}
		if format == len(csvscan.Delimiters) {
			return strings.Join(want, lineEnd), want
		}
		return "[" + strings.Join(want, ","+lineEnd) + "]", want
	}
	encoder := csvout.Encoder{Comma: csvscan.Delimiters[format], Raw: true}
	writeLine := func(cells ...string) string {
		var written []string
		for _, cell := range cells {
			written = append(written, string(encoder.AppendString(nil, cell)))
		}
		text += strings.Join(written, string(encoder.Comma)) + lineEnd
		return strings.Join(cells, "|")
	}
	writeLine("before", "x", "y", "after")
	for _, row := range rows {
		want = append(want, writeLine(row.Before, string(decimal.Append(nil, row.X)), string(decimal.Append(nil, row.Y)), row.After))
	}
	return text, want
}

// FuzzReader holds that how a text is cut into reads and runs changes neither whether it is
// refused nor any of its rows.
func FuzzReader(f *testing.F) {
	for _, c := range slices.Concat(textCases, untidyCases) {
		f.Add(c.text)
	}
	opts := Options{Decimal: '.'} // else the mark is learnt from whatever has arrived
	f.Fuzz(func(t *testing.T, text string) {
		whole := readAll(fromStream(strings.NewReader(text)), opts, roomy)
		pieces := readAll(fromStream(iotest.OneByteReader(strings.NewReader(text))), opts, Limit{Rows: 2, Bytes: 9})
		if whole.err != nil && pieces.err != nil {
			return
		}
		if whole.err != nil || pieces.err != nil || whole.points != pieces.points || !slices.Equal(whole.rows, pieces.rows) {
			t.Errorf("whole: %+v\nin pieces: %+v", whole, pieces)
		}
	})
}

// FuzzDelimited compares the cells of strict CSV with the standard library's.
func FuzzDelimited(f *testing.F) {
	f.Add("1,2,a\n\"3\",4.5,\"b\"\"\nc\"\n-0,1e3,\n")
	f.Fuzz(func(t *testing.T, body string) {
		text := "x,y,n\n" + body
		records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
		if err != nil || strings.Contains(body, "\r") || !utf8.ValidString(body) {
			t.Skip()
		}
		got := readAll(fromStream(strings.NewReader(text)), Options{Decimal: '.'}, roomy)
		var want []string
		for _, record := range records[1:] {
			want = append(want, strings.Join(record, "|"))
		}
		if got.err != nil || !slices.Equal(got.rows, want) {
			t.Errorf("got %q, %v; want %q", got.rows, got.err, want)
		}
	})
}

// FuzzNumber holds that a coordinate is finite or NaN, and that a plain one is read as strconv reads it.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"-1.5e3", "1.234,5", "1 234", "4°30'15\"W", "−２", "1,234"} {
		f.Add([]byte(seed), byte(0), false)
	}
	f.Fuzz(func(t *testing.T, cell []byte, mark byte, degrees bool) {
		n := numbers{mark: "\x00.,"[mark%3], stated: mark%6 > 3, degrees: degrees}
		got, err := n.parse(cell, 0)
		if math.IsInf(got, 0) || err != nil && !math.IsNaN(got) {
			t.Fatalf("%q gave %v, %v", cell, got, err)
		}
		want, err := strconv.ParseFloat(string(cell), 64)
		if plain := err == nil && !bytes.ContainsAny(cell, "iInNxX_"); plain && (n.mark != ',' || degrees) && got != want {
			t.Errorf("%q gave %v, want %v", cell, got, want)
		}
	})
}

// FuzzJSONRows holds that each row that is delivered is a whole object.
func FuzzJSONRows(f *testing.F) {
	f.Add(`"a":{"lon":"1,5","lat":2}}` + "\n" + `{"a":[]}`)
	f.Add(`"geom":"POINT(1 2)","\u0078":1}`)
	f.Fuzz(func(t *testing.T, rest string) {
		got := readAll(fromStream(strings.NewReader("{"+rest)), Options{}, roomy)
		for _, row := range got.rows {
			if !json.Valid([]byte(row)) || row[0] != '{' {
				t.Errorf("the row %q is not one object", row)
			}
		}
	})
}
