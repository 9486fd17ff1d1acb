package csvscan

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

var (
	errTooLong = errors.New("too long")
	roomy      = Limits{MaxBytes: 1 << 30, TooLong: errTooLong}
)

// readAll returns each record as its line and its cells, as in 1:a|b. If width is not 0,
// it takes the short way through the lines that allow it.
func readAll(r *Reader, s Splitter, width int) (records []string, err error) {
	ends := make([]int, width)
	for {
		line := r.Line()
		if width > 0 {
			if text := r.PeekSimple(s.Delimiter, ends); text != nil {
				cells := bytes.Clone(text[:ends[width-1]])
				for _, end := range ends[:width-1] {
					cells[end] = '|'
				}
				records = append(records, fmt.Sprintf("%d:%s", line, cells))
				r.PassLine(len(cells))
				continue
			}
		}
		record, err := r.Peek(&s)
		if err == io.EOF {
			return records, nil
		} else if err != nil {
			return records, err
		}
		records = append(records, fmt.Sprintf("%d:%s", line, bytes.Join(s.Cells, []byte("|"))))
		r.Pass(record)
		r.Release(&s)
	}
}

var (
	commas   = Splitter{Delimiter: ','}
	examples = []struct {
		text     string
		splitter Splitter
		want     []string
		err      error
	}{
		{"a,b\r\nc,\rd\n\ne", commas, []string{"1:a|b", "2:c|", "3:d", "4:", "5:e"}, nil},
		{"\"a,\"\"b\"\"\r\nc\", \"\" \nd", commas, []string{"1:a,\"b\"\r\nc|", "3:d"}, nil},
		{`5" nail, a `, commas, []string{`1:5" nail| a `}, nil},
		{` a , " b " `, Splitter{Delimiter: ',', TrimSpaces: true}, []string{"1:a| b "}, nil},
		{`"Big" Island ,"""a"b`, commas, []string{`1:"Big" Island |"""a"b`}, nil},
		{`a  "b c"`, Splitter{Delimiter: ' '}, []string{"1:a||b c"}, nil},
		{"a\n\"b\nc", commas, []string{"1:a"}, ErrOpenQuote},
		{"\"a\n\"b\n", commas, nil, ErrStrayQuote},
		{"a,b\na,b,c\n", Splitter{Delimiter: ',', MaxCells: 2}, []string{"1:a|b"}, CellLimitError(2)},
	}
)

func TestRecords(t *testing.T) {
	for _, e := range examples {
		got, err := readAll(NewReader(strings.NewReader(e.text), roomy), e.splitter, 0)
		if !slices.Equal(got, e.want) || !errors.Is(err, e.err) {
			t.Errorf("%q: got %q, %v; want %q, %v", e.text, got, err, e.want, e.err)
		}
	}
}

func TestLongRecords(t *testing.T) {
	long := strings.Repeat("a\n", keptBuffer)
	text := `"` + long + "\",b\nc\n"
	r := NewReader(strings.NewReader(text), roomy)
	got, err := readAll(r, commas, 0)
	if want := []string{"1:" + long + "|b", fmt.Sprint(keptBuffer+2, ":c")}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %.20q, %v", got, err)
	}
	if len(r.buffer) != BufferSize+Padding {
		t.Errorf("a buffer of %d bytes is kept", len(r.buffer))
	}

	const limit = 1 << 20
	refuseLong := func(cells [][]byte) error {
		if len(cells[0]) >= limit {
			return errTooLong
		}
		return nil
	}
	for _, limits := range []Limits{{MaxBytes: limit, TooLong: errTooLong}, {MaxBytes: 1 << 30, Check: refuseLong}} {
		r := NewReader(strings.NewReader(text), limits)
		if _, err := readAll(r, commas, 0); !errors.Is(err, errTooLong) || len(r.buffer) > 2*limit+Padding {
			t.Errorf("got %v with a buffer of %d bytes", err, len(r.buffer))
		}
	}
}

func TestSplitDoesNotAllocate(t *testing.T) {
	s, record := commas, []byte(`a,"b ""c""","d" e`)
	if n := testing.AllocsPerRun(10, func() { s.Split(record, true) }); n > 0 {
		t.Errorf("%v allocations for a record", n)
	}
}

// FuzzReader holds that neither the short way nor the cut of a text into reads changes
// its records, and that strict CSV has the cells that the standard library finds.
func FuzzReader(f *testing.F) {
	for _, e := range examples {
		f.Add(e.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		want, wantErr := readAll(NewReader(strings.NewReader(text), roomy), commas, 0)
		for _, in := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			got, err := readAll(NewReader(in, roomy), commas, 2)
			if !slices.Equal(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr) {
				t.Fatalf("got %q, %v; want %q, %v", got, err, want, wantErr)
			}
		}
		if strings.Contains(text, "\r") { // the standard library drops a CR, or takes it for text
			return
		}
		strict := csv.NewReader(strings.NewReader(text))
		strict.FieldsPerRecord = -1
		for cells, err := strict.Read(); err == nil; cells, err = strict.Read() {
			line, _ := strict.FieldPos(0)
			if record := fmt.Sprintf("%d:%s", line, strings.Join(cells, "|")); !slices.Contains(want, record) {
				t.Fatalf("%q is not among %q", record, want)
			}
		}
	})
}
