// Package csvmap reads and writes maps as delimited text with a column of geometry.
package csvmap

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/format/csvscan"
	"github.com/plumb/plumb/internal/format/source"
)

// ErrNoGeometry is returned for text that is not a table with a column of geometry.
var ErrNoGeometry = errors.New("no column holds geometry")

// A Table is a map whose layout is known.
type Table struct {
	layout
	rows records
}

// Open finds the delimiter, the header and the geometry column of UTF-8 text.
func Open(text io.Reader, sink *source.Sink) (*Table, error) {
	in := bufio.NewReaderSize(text, sampleSize)
	l, err := findLayout(in, sink.Layer)
	if err != nil {
		return nil, err
	}
	if l.evidence == 0 {
		return nil, ErrNoGeometry
	}
	if sink.Layer != "" && (l.header == nil || !strings.EqualFold(strings.TrimSpace(l.header[l.geometry]), sink.Layer)) {
		return nil, fmt.Errorf("there is no geometry column %q; the columns are: %s", sink.Layer, strings.Join(l.header, ", "))
	}
	t := &Table{layout: l, rows: newRecords(in, l)}
	if l.header == nil {
		sink.WarnOnce("there is no header, so the columns are called field_1, field_2 and so on")
		return t, nil
	}
	for i := range l.title + 1 {
		if err := t.rows.next(); err != nil {
			return nil, err
		}
		if i < l.title && !bytes.HasPrefix(t.rows.Cell(0), []byte("sep=")) { // Excel's note of the delimiter
			sink.WarnOnce("line %d lies above the header, and is taken for a title", t.rows.line)
		}
	}
	if len(l.others) > 0 {
		sink.AdviseOnce(advice.ChooseMapLayer, "the geometry is read from column %s, though there is some in %s too",
			l.header[l.geometry], strings.Join(l.others, ", "))
	}
	return t, nil
}

// Read delivers the rows. CSV has no types, so every property is text.
func (t *Table) Read(sink *source.Sink) error {
	names := make([]string, t.width)
	for i, name := range t.header {
		names[i] = strings.TrimSpace(name)
	}
	// Blanks round the names show that those round the cells are padding too.
	t.rows.TrimSpaces = !slices.Equal(names[:len(t.header)], t.header)
	keys := source.Keys(names)
	t.rows.Width, t.rows.IsRow = t.width, t.hasGeometry

	cells := cellDecoder{sink: sink}
	var blank, firstBlank int64
	var object []byte
	var properties source.Slab[byte]
	for position := int64(0); ; position++ {
		var f plumb.Feature
		err := t.rows.next()
		if err == io.EOF {
			if blank > 0 { // perhaps a row of totals or units
				sink.WarnOnce("rows with no geometry are kept, and contain nothing: %d, the first on line %d", blank, firstBlank)
			}
			return nil
		}
		if err != nil {
			return source.InFeature(position, err)
		}
		if t.rows.Used != csvscan.Doubled {
			sink.WarnOnce("line %d "+t.rows.Used.Remark(), t.rows.line)
		}
		err = t.checkWidth()
		if err == nil {
			f.Geometry, err = cells.decode(t.rows.Cell(t.geometry))
		}
		if err != nil {
			return source.InFeature(position, fmt.Errorf("line %d: %w", t.rows.line, err))
		}
		if f.Geometry == nil {
			blank, firstBlank = blank+1, cmp.Or(firstBlank, t.rows.line)
		}
		object = append(object[:0], '{')
		for i, key := range keys {
			cell := t.rows.Cell(i)
			if i != t.geometry && (len(cell) > 0 || names[i] != "" || t.header == nil) {
				object = source.AppendString(source.AppendKey(object, key), cell)
			}
		}
		object = append(object, '}')
		f.Properties = properties.Clone(object)
		t.rows.release()
		if err := sink.Feature(f); err != nil {
			return err
		}
	}
}

func (t *Table) hasGeometry(cells [][]byte) bool {
	return t.geometry < len(cells) && recognize(cells[t.geometry], true) != notGeometry
}

// checkWidth refuses a row with more cells than the header. Spreadsheets drop blank
// cells at the end of a row, so it may have fewer, unless that loses its geometry.
func (t *Table) checkWidth() error {
	count := len(t.rows.Cells)
	if count > t.width {
		count = max(t.rows.Filled(), t.width)
	}
	switch {
	case count > t.width:
		return fmt.Errorf("the row has %d cells and the table %d columns; a cell with %q in it needs double quotes round it", count, t.width, t.delimiter)
	case count == 1 && t.geometry > 0 && string(t.rows.Cell(0)) == "```":
		return errors.New("a code fence is no row of a table; remove it")
	case count < t.geometry || count == t.geometry && count < t.width-1:
		return fmt.Errorf("the row ends after %d of %d cells, before its geometry", count, t.width)
	}
	return nil
}
