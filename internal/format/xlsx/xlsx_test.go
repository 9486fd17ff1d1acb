package xlsx

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/format/unpack"
	"github.com/plumb/plumb/internal/testkit/workbook"
)

var errTooLong = errors.New("too long")

// read spells each row of the first sheet as in 1:2|"a", and holds that what is bare is JSON.
func read(t *testing.T, file []byte, memory int) (lines []string, err error) {
	archive, err := unpack.OpenZip(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return nil, err
	}
	w, err := Open(t.Context(), archive, Options{MaxRow: 1000, TooLong: errTooLong, Memory: memory, TempDir: t.TempDir()})
	if err != nil {
		return nil, err
	}
	defer w.Close()
	if held := len(w.strings.text.head) + len(w.strings.ends.head); held > memory+8 {
		t.Errorf("%d bytes of strings are held", held)
	}
	rows, err := w.OpenSheet(w.Sheets[0])
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for {
		cells, err := rows.Next()
		if err == io.EOF {
			return lines, nil
		} else if err != nil {
			return lines, err
		}
		var texts []string
		for _, cell := range cells {
			text := string(cell.Text)
			if !cell.Bare && text != "" {
				text = fmt.Sprintf("%q", text)
			} else if cell.Bare && !json.Valid(cell.Text) {
				t.Errorf("%s is not JSON", text)
			}
			texts = append(texts, text)
		}
		lines = append(lines, fmt.Sprint(rows.Number, ":", strings.Join(texts, "|")))
	}
}

const (
	sampleStyles  = `<numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs>`
	sampleStrings = `<si><t/></si><si><r><rPr><b/></rPr><t>a </t></r><r><t>b_x000D__x005F_x0041__xD83D__xDE00_</t></r><rPh><t>no</t></rPh></si>`
	sampleRows    = `<row r="3"><c r="B3" t="s"><v>1</v></c><c><v>41.303150000000002</v></c><c r="E3" t="b"><v>1</v></c><c r="F3" s="1"/></row>
		<row><c t="s"><v>0</v></c></row>
		<row><c s="1"><v>35981</v></c><c s="2"><v>501</v></c><c t="e"><v>#N/A</v></c><c t="str"><f>A1</f><v>7</v></c><c><v>9007199254740993</v></c></row>`
)

func bookOf(properties, styles, strings, rows string) []byte {
	return workbook.Book{Properties: properties, Styles: styles, Strings: strings, Sheets: []workbook.Sheet{{Attributes: `name="a"`, Rows: rows}}}.Bytes()
}

func TestCells(t *testing.T) {
	for properties, date := range map[string]string{"": "1998-07-05", `<workbookPr date1904="true"/>`: "2002-07-06"} {
		got, err := read(t, bookOf(properties, sampleStyles, sampleStrings, sampleRows), 1<<20)
		want := []string{`3:|"a b\r_x0041_😀"|41.30315||true`, `5:"` + date + `"|"00501"|"#N/A"|"7"|9007199254740993`}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("got %s, %v\nwant %s", got, err, want)
		}
	}
}

func TestFormats(t *testing.T) {
	for _, c := range []struct {
		code  string
		value float64
		want  string // empty for a number
	}{
		{"d/m/yyyy", 1, "1900-01-01"}, {"mmm", 59, "1900-02-28"}, {"[$-409]mmmm d;@", 61, "1900-03-01"},
		{"dd.mm.yy", 45292.5, "2024-01-01T12:00:00"}, {`yyyy\-mm\-dd h:mm`, 45292.9999999999, "2024-01-02T00:00:00"},
		{"h:mm AM/PM", 0.75, "18:00:00"}, {"mm:ss.0", 1.5 / 86400, "00:00:01.500"}, {"[h]:mm", -1.5, "-36:00:00"},
		{"yyyy", -1, ""}, {"yyyy", 1e300, ""}, {"000", 1.5, ""},
		{`0.0 "days"`, 1, ""}, {`0\m`, 1, ""}, {"[Red]0.00E+00", 1, ""}, {"General", 1, ""},
	} {
		if got, _ := parseFormat(c.code).appendFormatted(nil, c.value, false); string(got) != c.want {
			t.Errorf("%v as %s: got %q, want %q", c.value, c.code, got, c.want)
		}
	}
}

func TestStringsPastTheBudget(t *testing.T) {
	const count = 20_000
	var table, rows strings.Builder
	var want []string
	for i := range count {
		fmt.Fprintf(&table, "<si><t>text %d</t></si>", i)
		fmt.Fprintf(&rows, `<row><c t="s"><v>%d</v></c></row>`, i*7%count)
		want = append(want, fmt.Sprintf(`%d:"text %d"`, i+1, i*7%count))
	}
	if got, err := read(t, bookOf("", "", table.String(), rows.String()), 1002); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %d rows, %v", len(got), err)
	}
}

func TestFaults(t *testing.T) {
	for rows, want := range map[string]string{
		`<row><c t="s"><v>0</v></c></row>`:          "row 1: the workbook is damaged: a cell has the string 0 of 0",
		`<row><c r="XFE1"><v>0</v></c></row>`:       "more than 16384 columns",
		workbook.Rows(strings.Repeat("long|", 300)): "too long",
		`<row>`: `xl/sheet0.xml: line 1: the element "row" is closed by`,
	} {
		if _, err := read(t, bookOf("", "", "", rows), 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s gave %v, want %q", rows, err, want)
		}
	}
	flipped := bytes.Replace(bookOf("", "", "", workbook.Rows("41.5")), []byte("41.5"), []byte("41.6"), 1)
	if _, err := read(t, flipped, 0); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("a changed byte gave %v", err)
	}
}

// FuzzSheet holds that the budget for strings changes no cell.
func FuzzSheet(f *testing.F) {
	f.Add(sampleStyles, sampleStrings, sampleRows)
	f.Fuzz(func(t *testing.T, styles, strings, rows string) {
		file := bookOf("", styles, strings, rows)
		held, heldErr := read(t, file, 1<<20)
		spilled, spilledErr := read(t, file, 6)
		if !slices.Equal(held, spilled) || (heldErr == nil) != (spilledErr == nil) {
			t.Errorf("held: %q, %v; spilled: %q, %v", held, heldErr, spilled, spilledErr)
		}
	})
}
