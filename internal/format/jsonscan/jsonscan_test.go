package jsonscan

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

var limits = Limits{MaxBytes: 200, MaxDepth: 8, TooLarge: errors.New("too large"), TooDeep: errors.New("too deep")}

// scanners has the text in memory, in one read, and a byte a read.
func scanners(text string) []Scanner {
	return []Scanner{OfText([]byte(text), &limits), New(strings.NewReader(text), &limits),
		New(iotest.OneByteReader(strings.NewReader(text)), &limits)}
}

type mendLog []string

func (l *mendLog) Mended(mend Mend, line int) {
	*l = append(*l, fmt.Sprint([]string{NotFinite: "NaN", NotUTF8: "text"}[mend], "@", line))
}

var examples = []struct{ text, source, mends, fault string }{
	{text: ` {"a": [1, -2.5e+3], "é\u00e9\n" : null} 7`, source: `{"a": [1, -2.5e+3], "é\u00e9\n" : null}`},
	{text: "0", source: "0"},
	{text: "[NaN,\n -Infinity, \"NaN\"]", source: "[null,\n null, \"NaN\"]", mends: "NaN@1 NaN@2"},
	{text: "{\"\xe9\":\"a\tcaf\xe9\"}", source: `{"é":"a\tcafé"}`, mends: "text@1 text@1"},
	{text: "[1,\n2", fault: "line 2: expected ',' or ']', but the text ends here"},
	{text: `{"a":1,}`, fault: "a comma comes just before '}'"},
	{text: `[1, ]`, fault: "a comma comes just before ']'"},
	{text: "[1\n```", fault: "found a code fence"},
	{text: "[// one\n1]", fault: "found a comment"},
	{text: "[1\n\x1e[2]", fault: "the next record starts here"},
	{text: "[01]", fault: `"01" is not a JSON value`},
	{text: `"\x"`, fault: "an escape after the backslash"},
	{text: "\"a\nb\"", fault: "a string is not closed"},
	{text: strings.Repeat("[", 11), fault: "too deep"},
	{text: "[" + strings.Repeat("1,", 100) + "1]", fault: "too large"},
	{text: "[" + strings.Repeat(" ", 200) + "]", fault: "too large"},
}

func TestSource(t *testing.T) {
	for _, e := range examples {
		for _, s := range scanners(e.text) {
			var mends mendLog
			s.Listener = &mends
			got := string(s.Source())
			if got != e.source || strings.Join(mends, " ") != e.mends {
				t.Errorf("%q: got %q with the mends %q", e.text, got, mends)
			}
			if err := s.Err(); (err == nil) != (e.fault == "") || !strings.Contains(fmt.Sprint(err), e.fault) {
				t.Errorf("%q: got the error %v, want %q", e.text, err, e.fault)
			}
		}
	}
}

func TestWalkingASequence(t *testing.T) {
	for _, s := range scanners("\x1e{\"a\":{\"x\":1}, \"\\u0062\" : null}\n\ufeff{}{\"c\":[]}\r\n\x1a") {
		var got []string
		for s.NextText() && s.Take('{') {
			for i := 0; s.NextMember(i); i++ {
				got = append(got, string(s.Name()))
				if !s.TakeNull() {
					s.SkipValue()
				}
			}
		}
		if !slices.Equal(got, []string{"a", "b", "c"}) || s.Err() != nil || s.NextText() {
			t.Errorf("got %q, %v", got, s.Err())
		}
	}
}

func TestAFailedReadIsNoSyntaxError(t *testing.T) {
	s := New(iotest.TimeoutReader(strings.NewReader(`{"a":`)), &limits)
	s.SkipValue()
	if _, syntax := errors.AsType[SyntaxError](s.Err()); syntax || !errors.Is(s.Err(), iotest.ErrTimeout) {
		t.Errorf("got %v", s.Err())
	}
}

func TestSourceDoesNotAllocate(t *testing.T) {
	s := New(strings.NewReader(strings.Repeat(`{"x": 1.5, "name": "a\"b"}`+"\n", 20_000)), &limits)
	if n := testing.AllocsPerRun(10_000, func() { s.Source() }); n > 0 || s.Err() != nil {
		t.Errorf("%v allocations for a value, %v", n, s.Err())
	}
}

// FuzzValues holds that all that is read is standard JSON, that standard JSON is read
// unchanged, and that AppendValue gives the compact form of Source.
func FuzzValues(f *testing.F) {
	for _, e := range examples {
		f.Add(e.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		standard := json.Valid([]byte(text)) && utf8.ValidString(text)
		isNumber := standard && strings.ContainsAny(text[:1], "-0123456789") && text == strings.TrimSpace(text)
		if IsNumber([]byte(text)) != isNumber {
			t.Errorf("IsNumber is %v", !isNumber)
		}
		for _, s := range scanners(text) {
			source := s.Source()
			if errors.Is(s.Err(), limits.TooLarge) || errors.Is(s.Err(), limits.TooDeep) {
				continue
			}
			if standard && string(source) != strings.TrimSpace(text) {
				t.Fatalf("got %q, %v", source, s.Err())
			}
			again := OfText([]byte(text), &limits)
			value := again.AppendValue(nil)
			var compact bytes.Buffer
			if s.Err() == nil && (json.Compact(&compact, source) != nil || !utf8.Valid(source) || !bytes.Equal(value, compact.Bytes())) {
				t.Fatalf("the source is %q and the value %q", source, value)
			}
			if (s.Err() == nil) != (again.Err() == nil) {
				t.Fatalf("Source gave %v and AppendValue %v", s.Err(), again.Err())
			}
		}
	})
}
