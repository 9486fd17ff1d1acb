package points

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/format/csvout"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/parts"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
)

// A partLayout gathers the columns of a table's parts. If all are delimited text, so are the
// table's rows. Otherwise they are JSON objects.
type partLayout struct {
	columns    []table.Column
	places     map[columnKey]int
	partitions []table.Column // the last of columns
	count      int            // of parts observed

	delimiter byte   // the first part's, or 0 if any has none
	axes      [2]int // if all agree
	unknown   bool   // some part's columns show only in its rows
	ragged    error  // says which part first differs from those before it
	crs       string

	parquet      []byte // the columns of the first part, with their types
	mixedParquet bool   // some part has others, or is not Parquet
}

// A columnKey matches columns across parts. repeat tells apart those of one name within a part.
type columnKey struct {
	name   string
	repeat int
}

// placesOf returns where each of a part's columns is in the table, and adds those that are new.
// Spreadsheets do not mind case or spaces in a name, and so neither does delimited text.
func (l *partLayout) placesOf(columns []table.Column, delimited bool) []int {
	if l.places == nil {
		l.places = map[columnKey]int{}
	}
	places, repeats := make([]int, len(columns)), map[string]int{}
	for i, column := range columns {
		key := columnKey{name: column.Name}
		if delimited {
			key.name = strings.ToLower(strings.TrimSpace(column.Name))
		}
		key.repeat = repeats[key.name]
		repeats[key.name]++
		if _, known := l.places[key]; !known {
			l.places[key] = len(l.columns)
			l.columns = append(l.columns, table.Column{Name: column.Name, Kind: table.String})
		}
		places[i] = l.places[key]
	}
	return places
}

// holds reports whether a part that has been opened again still fits a table of delimited rows.
func (l *partLayout) holds(in *Reader) bool {
	if l.delimiter == 0 {
		return true
	}
	before := len(l.columns)
	l.placesOf(in.Columns(), true)
	return in.separator != 0 && len(l.columns) == before
}

func (l *partLayout) observe(in *Reader) {
	var signature []byte
	if in.table != nil {
		signature = in.table.Signature()
	}
	before, axes := len(l.columns), [2]int{-1, -1}
	if before > table.MaxColumns {
		return
	}
	places := l.placesOf(in.Columns(), in.separator != 0)
	if in.axes[0] >= 0 {
		axes = [2]int{places[in.axes[0]], places[in.axes[1]]}
	}
	l.count++
	if l.count == 1 {
		l.delimiter, l.axes, l.parquet = in.separator, axes, signature
	}
	// Keys of objects are matched exactly, so a mix with delimited text must be surveyed.
	l.unknown = l.unknown || !in.surveyed || (in.separator == 0) != (l.delimiter == 0)
	l.mixedParquet = l.mixedParquet || signature == nil || !bytes.Equal(signature, l.parquet)
	if in.separator == 0 {
		l.delimiter = 0
	}
	if axes != l.axes {
		l.axes = [2]int{-1, -1}
	}
	if l.count > 1 && l.ragged == nil && !l.unknown && (len(l.columns) > before || len(places) < before) {
		l.ragged = fmt.Errorf("%s has other columns than the files before it; rows are blank in those that their file lacks", in.name)
	}
}

// settleLayout gives the table its columns: those of the parts, and then those of the partitions.
func (r *Reader) settleLayout() error {
	l := &r.parts.layout
	own := len(l.columns)
	for _, p := range r.parts.parts {
		for i, place := range l.placesOf(partitionColumns(p.Partition), l.delimiter != 0) {
			if place >= own && p.Partition[i].Integer {
				l.columns[place].Kind = table.Integer
			}
		}
	}
	if len(l.columns) > table.MaxColumns {
		return fmt.Errorf("there are more than %d columns, which is the limit", table.MaxColumns)
	}
	l.partitions = slices.Clone(l.columns[own:])
	if l.ragged != nil && r.opts.Keep != KeepPoints {
		r.warn(l.ragged)
	}
	switch {
	case l.delimiter != 0:
		for i := range l.columns {
			l.columns[i].Kind = table.String
			if slices.Contains(l.axes[:], i) {
				l.columns[i].Kind = table.Real
			}
		}
		r.separator, r.axes = l.delimiter, l.axes
	case r.opts.Keep == KeepAllColumns && l.mixedParquet:
		if l.parquet != nil {
			r.warn(errTypesDiffer)
		}
		l.unknown = true // only the survey finds the kinds
	}
	if l.delimiter != 0 || !l.unknown {
		r.schema.Columns, r.surveyed = l.columns, true
	}
	if r.opts.Keep == KeepAllColumns && !l.mixedParquet {
		return r.openFirstTable()
	}
	return nil
}

func partitionColumns(partition []parts.Value) (columns []table.Column) {
	for _, value := range partition {
		columns = append(columns, table.Column{Name: value.Column})
	}
	return columns
}

// A fitter makes a row of a part one of the table, as Run.Row returns it. The result lasts until the next call.
type fitter func(row []byte, plain bool) ([]byte, bool)

func (r *Reader) fitter(in *Reader, partition []parts.Value) fitter {
	if r.separator != 0 {
		return r.recordFitter(in, partition)
	}
	var object, joined []byte
	var names []string
	for _, column := range in.Columns() {
		names = append(names, column.Name)
	}
	splitter, keys := in.Splitter(), source.Keys(names)
	return func(row []byte, _ bool) ([]byte, bool) {
		if splitter != nil {
			object = append(object[:0], '{')
			for i, cell := range splitter.Split(row) {
				object = source.AppendKey(object, keys[i])
				if in.Axis(i) >= 0 && jsonscan.IsNumber(cell) {
					object = append(object, cell...)
				} else if in.Axis(i) >= 0 && len(cell) == 0 {
					object = append(object, "null"...)
				} else {
					object = source.AppendString(object, cell)
				}
			}
			object = append(object, '}')
			row = object
		}
		if len(partition) > 0 {
			joined = parts.AppendWith(joined[:0], row, partition)
			row = joined
		}
		return row, false
	}
}

func (r *Reader) recordFitter(in *Reader, partition []parts.Value) fitter {
	l := &r.parts.layout
	places, cells := l.placesOf(in.Columns(), true), make([][]byte, len(r.schema.Columns))
	for i, place := range l.placesOf(partitionColumns(partition), true) {
		cells[place] = []byte(partition[i].Text)
	}
	inOrder := in.separator == r.separator && slices.IsSorted(places) && places[len(places)-1] == len(places)-1
	// A plain row that starts the table's needs only the same ending as the others.
	ending := appendRecord(nil, append([][]byte{nil}, cells[len(places):]...), r.separator)
	endsPlainly := !bytes.Contains(ending, []byte{'"'}) && !slices.ContainsFunc(cells, csvout.IsFormula)
	var text []byte
	splitter := in.Splitter()
	return func(row []byte, plain bool) ([]byte, bool) {
		switch {
		case inOrder && len(ending) == 0:
			return row, plain
		case inOrder && plain:
			text = append(append(text[:0], row...), ending...)
			return text, endsPlainly
		}
		for i, cell := range splitter.Split(row) {
			cells[places[i]] = cell
		}
		text = appendRecord(text[:0], cells, r.separator)
		return text, false
	}
}
