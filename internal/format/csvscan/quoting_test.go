package csvscan

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// tableOf returns a Splitter for three columns, the first of which holds digits.
func tableOf(text string) Splitter {
	s := Splitter{Delimiter: ',', Width: 3, IsRow: func(cells [][]byte) bool {
		return len(cells[0]) > 0 && len(bytes.Trim(cells[0], "0123456789")) == 0
	}}
	if strings.Contains(text, "\t") {
		s.Delimiter = '\t'
	}
	return s
}

var quotingExamples = map[string][]string{
	// Backslashes.
	`1,"say \"stop\", now",a`:             {`1:1|say "stop", now|a`},
	`1,"12\"",a` + "\n" + `2,"C:\\d\e",b`: {`1:1|12"|a`, `2:2|C:\d\e|b`},
	`1,"a\",b",c`:                         {`1:1|a",b|c`},
	`1,a\,b,c`:                            {`1:1|a,b|c`},
	"1,\"a\n\\\"b\\\"\",c\n2,d,e":         {"1:1|a\n\"b\"|c", "3:2|d|e"},
	"1,\"\\\"a\\\"\nb\",c":                {"1:1|\"a\"\nb|c"},
	// RFC 4180 stands wherever it fits.
	`1,"C:\dir\","\\host"`:     {`1:1|C:\dir\|\\host`},
	`1,a\,b`:                   {`1:1|a\|b`},
	`1,"{""a"":""\""""}",b`:    {`1:1|{"a":"\""}|b`},
	"1,a,\"Main St\nb, c, d\"": {"1:1|a|Main St\nb, c, d"},
	`1,"a,b"`:                  {"1:1|a,b"},
	"1\t\"a\"\t\"b\nc\"\n":     {"1:1|a|b\nc"},
	"\"a\nb\"\tc\td":           {"1:a\nb|c|d"},
	"1\t\"a\tb\"\tc":           {"1:1|a\tb|c"},
	// Lone quotes.
	"1\t\"a\tb\n2\tc\td\n3\t12\"\te\n4\t\"f\"\tg": {`1:1|"a|b`, "2:2|c|d", `3:3|12"|e`, `4:4|"f"|g`},
	"1\ta\t\"b\n\n2\tc\n3\td\t12\"":               {`1:1|a|"b`, "2:", "3:2|c", `4:3|d|12"`},
	"1\t\"a\t12\"":                                {`1:1|"a|12"`},
	"1\t\"a\tb\n":                                 {`1:1|"a|b`},
	"1,\"a,b\n2,12\",c\n":                         {`1:1|"a|b`, `2:2|12"|c`},
}

func TestEachRecordIsReadInTheWayThatFits(t *testing.T) {
	for text, want := range quotingExamples {
		got, err := readAll(NewReader(strings.NewReader(text), roomy), tableOf(text), 0)
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestAStatedQuotingStands(t *testing.T) {
	for quoting, want := range map[Quoting]string{Doubled: `1:a\\|b\|c`, Backslashed: `1:a\|b,c`, Unquoted: `1:"a\\"|b\|c`} {
		got, err := readAll(NewReader(strings.NewReader(`"a\\",b\,c`), roomy), Splitter{Delimiter: ',', Width: 3, Quoting: quoting}, 0)
		if err != nil || got[0] != want {
			t.Errorf("quoting %d: got %q, %v; want %q", quoting, got, err, want)
		}
	}
}

// FuzzQuoting holds that the choice of a quoting does not depend on how the text arrives.
func FuzzQuoting(f *testing.F) {
	for text := range quotingExamples {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		want, wantErr := readAll(NewReader(strings.NewReader(text), roomy), tableOf(text), 0)
		got, err := readAll(NewReader(iotest.OneByteReader(strings.NewReader(text)), roomy), tableOf(text), 3)
		if !slices.Equal(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr) {
			t.Fatalf("got %q, %v; want %q, %v", got, err, want, wantErr)
		}
	})
}
