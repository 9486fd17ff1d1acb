package points

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/source"
)

// A CellReader returns the text of one column in a row of a run, which is valid until its next call.
// It is empty for a null.
type CellReader func(run *Run, row int) []byte

// CellReader finds a column as Options.X does: by name, or by its number from 1. The rows must be
// kept, and the first run delivered. The result is not safe for concurrent use.
func (r *Reader) CellReader(name string) (CellReader, error) {
	names := r.columnNames()
	column, splitter := findColumn(names, name), r.Splitter()
	path := strings.Split(name, ".")
	switch {
	case column >= 0 && splitter != nil:
		return func(run *Run, row int) []byte {
			text, plain := run.Row(row)
			if plain {
				return nthCell(text, column)
			}
			return splitter.Split(text)[column]
		}, nil
	case column >= 0:
		path = []string{names[column]}
	case splitter != nil || len(names) > 0 && findColumn(names, path[0]) < 0:
		return nil, r.named(noColumn(name, names))
	}
	return func(run *Run, row int) []byte {
		text, _ := run.Row(row)
		for _, name := range path {
			text = source.Member(text, name)
		}
		return fields.Text(text)
	}, nil
}

func nthCell(row []byte, column int) []byte {
	for range column {
		row = row[bytes.IndexByte(row, ',')+1:]
	}
	if end := bytes.IndexByte(row, ','); end >= 0 {
		return row[:end]
	}
	return row
}

func noColumn(name string, names []string) error {
	return fmt.Errorf("there is no column %q; the columns are: %.500s", name, strings.Join(names, ", "))
}
