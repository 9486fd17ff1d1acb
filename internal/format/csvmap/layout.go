package csvmap

import (
	"bufio"
	"bytes"
	"io"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/format/csvscan"
	"github.com/plumb/plumb/internal/format/geomtext"
	"github.com/plumb/plumb/internal/format/source"
)

// sampleSize is how far into a table its first geometry is looked for.
const sampleSize = 1 << 20

// A layout is what the start of a table shows of its form.
type layout struct {
	delimiter byte
	title     int      // rows before the header
	header    []string // nil if the first row is a feature
	width     int
	geometry  int      // the column
	others    []string // the names of other columns with geometry
	evidence  int      // more is surer
}

// findLayout reads no further than it must, so that rows on a pipe can flow.
func findLayout(in *bufio.Reader, column string) (best layout, err error) {
	for size := 1; ; size *= 2 {
		_, err := in.Peek(min(size, sampleSize))
		if err != nil && err != io.EOF {
			return best, err
		}
		sample, _ := in.Peek(in.Buffered())
		size = len(sample)
		whole, last := err == io.EOF, err == io.EOF || size >= sampleSize
		if !last {
			sample, whole = sample[:bytes.LastIndexAny(sample, "\r\n")+1], true
		}
		best = layout{}
		for _, delimiter := range []byte(csvscan.Delimiters) {
			rows, cut := sampleRows(sample, delimiter, whole)
			if cut && !last {
				rows, cut = rows[:len(rows)-1], false
			}
			l := layoutOf(rows, cut, column)
			l.delimiter = delimiter
			if l.evidence > best.evidence || l.evidence == best.evidence && l.width > best.width {
				best = l
			}
		}
		if last || best.evidence >= sawGeometry {
			return best, nil
		}
	}
}

// sampleRows also reports whether the last cell goes on past the sample.
func sampleRows(sample []byte, delimiter byte, whole bool) (rows [][]string, cut bool) {
	s := newSplitter(delimiter)
	for len(sample) > 0 {
		length, err := s.Split(sample, true)
		if err == csvscan.ErrOpenQuote {
			return append(rows, s.Strings()), true
		} else if err != nil {
			break
		}
		if !isBlankRow(s.Cells) {
			rows = append(rows, s.Strings())
			s.Width = len(s.Cells) // a guess, by which the next row's quotes are judged
		}
		sample = sample[min(length+1, len(sample)):]
	}
	return rows, !whole && len(rows) > 0
}

// Weights of the evidence for a layout.
const (
	sameWidth   = 1
	sawName     = 2
	sawGeometry = 4
)

func layoutOf(rows [][]string, cut bool, column string) layout {
	named := func(cell string) bool {
		if column != "" {
			return strings.EqualFold(strings.TrimSpace(cell), column)
		}
		return source.IsGeometryName(cell)
	}
	for i, row := range rows {
		rowCut := cut && i == len(rows)-1
		likes := likenesses(row, rowCut)
		best := slices.Max(likes)
		if best == notGeometry {
			continue
		}
		l := layout{geometry: slices.Index(likes, best), width: len(row), evidence: sawGeometry}
		l.findHeader(rows[:i], named)
		if len(l.header) == len(row) || rowCut && len(l.header) > len(row) {
			l.evidence += sameWidth
		}
		// A name decides among equals, and where the first feature has a centre but no shape.
		if at := slices.IndexFunc(l.header, named); at >= 0 && (column != "" ||
			at < len(row) && (likes[at] == best || best == pointGeometry && geomtext.IsNull([]byte(row[at])))) {
			l.geometry = at
		}
		for j, like := range likes {
			if like != notGeometry && j != l.geometry && j < len(l.header) && column == "" {
				l.others = append(l.others, l.header[j])
			}
		}
		return l
	}
	for i, row := range rows {
		if at := slices.IndexFunc(row, named); at >= 0 {
			return layout{title: i, header: row, width: len(row), geometry: at, evidence: sawName}
		}
	}
	return layout{}
}

// likenesses judges each cell of a row, the last of which may be cut short.
func likenesses(row []string, cut bool) []likeness {
	likes := make([]likeness, len(row))
	for j, cell := range row {
		if j > 0 && strings.Contains(row[j-1], "SRID=") && !strings.Contains(row[j-1], ";") {
			continue // the second half of EWKT
		}
		likes[j] = recognize([]byte(cell), !cut || j < len(row)-1)
	}
	return likes
}

// findHeader looks among the rows above the first geometry for one that gives it a
// usual name, or else for the first that gives it any name and is more than a title.
func (l *layout) findHeader(above [][]string, named func(string) bool) {
	found := slices.IndexFunc(above, func(row []string) bool { return l.geometry < len(row) && named(row[l.geometry]) })
	if found >= 0 {
		l.evidence += sawName
	} else {
		found = slices.IndexFunc(above, func(row []string) bool {
			filled := len(slices.DeleteFunc(slices.Clone(row), func(cell string) bool { return strings.TrimSpace(cell) == "" }))
			return l.geometry < len(row) && !geomtext.IsNull([]byte(row[l.geometry])) && filled >= min(2, l.width) && 2*len(row) > l.width
		})
	}
	if found >= 0 {
		l.title, l.header = found, above[found]
		l.width = len(l.header)
	}
}
