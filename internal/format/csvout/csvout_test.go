package csvout

import (
	"encoding/csv"
	"strings"
	"testing"
)

func TestAppend(t *testing.T) {
	for cell, want := range map[string]string{
		"":            "",
		"plain text":  "plain text",
		"a,b":         `"a,b"`,
		"a;b":         "a;b",
		`say "no"`:    `"say ""no"""`,
		"two\nlines":  "\"two\nlines\"",
		"=1+1":        "'=1+1",
		"=A1,B1":      `"'=A1,B1"`,
		"\t=1":        "'\t=1",
		"@SUM(A1)":    "'@SUM(A1)",
		"-1-1":        "'-1-1",
		"-e5":         "'-e5",
		"+31 20 1234": "'+31 20 1234",
		"-":           "-",
		"-1.5":        "-1.5",
		"-.5e-07 ":    "-.5e-07 ",
		"+7":          "+7",
		"-12%":        "-12%",
		"-1,5":        `"-1,5"`,
		"-1 234.5":    "-1 234.5",
	} {
		var e Encoder
		if got := string(e.AppendString(nil, cell)); got != want {
			t.Errorf("%q: got %q, want %q", cell, got, want)
		}
		if guarded := strings.HasPrefix(strings.TrimPrefix(want, `"`), "'"); guarded != (e.Guarded == 1) {
			t.Errorf("%q: counted %d guarded cells", cell, e.Guarded)
		}
	}
}

func FuzzRawCellsReadBack(f *testing.F) {
	f.Add("=a;\"b\"\n")
	f.Fuzz(func(t *testing.T, cell string) {
		e := Encoder{Comma: ';', Raw: true}
		r := csv.NewReader(strings.NewReader(string(e.AppendString(nil, cell)) + ";end\n"))
		r.Comma = ';'
		got, err := r.Read()
		if want := strings.ReplaceAll(cell, "\r\n", "\n"); err != nil || len(got) != 2 || got[0] != want {
			t.Fatalf("%q came back as %q, %v", cell, got, err)
		}
	})
}
