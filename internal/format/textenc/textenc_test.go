package textenc

import (
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

func TestNewReader(t *testing.T) {
	for _, c := range []struct {
		in, label, want string
		guesses         int
	}{
		{"", "", "", 0},
		{"Zürich €", "", "Zürich €", 0},
		{"\xef\xbb\xbfZü", "1251", "Zü", 0},
		{"\xff\xfeZ\x00\xfc\x00", "", "Zü", 0},
		{"\xfe\xff\x00Z\x00\xfc", "", "Zü", 0},
		{"Z\x00\xfc\x00", "", "Zü", 0},
		{"\x00Z\x00\xfc", "", "Zü", 0},
		{"\xff\xfe\x00\x00Z\x00\x00\x00", "", "Z", 0},
		{"Z\xfcrich \x80 caf\xe9", "", "Zürich € café", 1},
		{strings.Repeat("\x80", 9000), "", strings.Repeat("€", 9000), 1},
		{"\xcc\xe8\xf0", "ANSI 1251\r\n", "Мир", 0},
		{"\x81", "cp850", "ü", 0},
		{"\xa4", "885915", "€", 0},
		{"\x93\x8c", "932", "東", 0},
	} {
		for _, in := range []io.Reader{strings.NewReader(c.in), iotest.OneByteReader(strings.NewReader(c.in))} {
			guesses := 0
			r, err := NewReader(in, c.label, func() { guesses++ })
			if err != nil {
				t.Fatal(err)
			}
			if got, err := io.ReadAll(r); err != nil || string(got) != c.want || guesses != c.guesses {
				t.Errorf("%.20q as %q: got %.20q, %v after %d guesses; want %.20q", c.in, c.label, got, err, guesses, c.want)
			}
		}
	}
}

func TestUnknownLabelIsNamed(t *testing.T) {
	if _, err := Lookup("klingon"); err == nil || !strings.Contains(err.Error(), `"klingon"`) {
		t.Errorf("got %v", err)
	}
}

func TestBytesOutsideANamedEncodingAreRefused(t *testing.T) {
	for _, c := range []struct{ label, text, want string }{
		{"utf-8", "name\xcc\xee", ""},
		{"shift_jis", "name\x81\x20", ""},
		{"utf-8", "name\ufffd", "name\ufffd"},
		{"shift_jis", "name\x93\x8c", "name東"},
	} {
		r, err := NewReader(strings.NewReader(c.text), c.label, nil)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(r); string(got) != c.want || (err != nil) != (c.want == "") {
			t.Errorf("%q as %s: got %q, %v", c.text, c.label, got, err)
		}
	}
}

func TestEveryEncodingHasItsRegisteredName(t *testing.T) {
	for _, e := range slices.Concat(charmap.All, japanese.All, korean.All, simplifiedchinese.All, traditionalchinese.All, unicode.All) {
		name, err := ianaindex.IANA.Name(e)
		if err != nil || name == "UTF-16" { // it has none, or a mark settles it
			continue
		}
		found, err := Lookup(name)
		if err != nil {
			t.Error(err)
			continue
		}
		for _, sample := range []string{"Az", "é", "ő", "ж", "λ", "א", "ع", "ก", "東", "한"} {
			encoded, err := e.NewEncoder().String(sample)
			if got, _ := found.NewDecoder().String(encoded); err == nil && got != sample {
				t.Errorf("%s: %q was read as %q", name, sample, got)
			}
		}
	}
}
