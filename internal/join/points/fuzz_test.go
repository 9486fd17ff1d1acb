package points

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

// FuzzReader holds that how a text is cut into reads and runs changes none of its rows.
func FuzzReader(f *testing.F) {
	for _, c := range textCases {
		f.Add(c.text)
	}
	opts := Options{Decimal: '.'} // else the mark is learnt from whatever has arrived
	f.Fuzz(func(t *testing.T, text string) {
		whole := readAll(fromStream(strings.NewReader(text)), opts, roomy)
		halved := readAll(fromStream(iotest.HalfReader(iotest.OneByteReader(strings.NewReader(text)))), opts, Limit{Rows: 2, Bytes: 9})
		if whole.err == nil && halved.err == nil && whole.columns == halved.columns &&
			(whole.points != halved.points || !slices.Equal(whole.rows, halved.rows)) {
			t.Errorf("whole: %+v\nin pieces: %+v", whole, halved)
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
