package points

import (
	"bytes"
	"fmt"
	"math"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/parts"
)

// A measure is one of the columns in Options.Measures, as far as it has been read.
type measure struct {
	name       string
	column     int     // its place in a delimited or Parquet file, or -1
	value      float64 // in the row that comes next; NaN for none
	found      bool    // the file has such a column
	partition  []byte  // its value in the names of a part's folders, for rows that lack it
	unreadable tally
}

func newMeasures(names []string) []measure {
	measures := make([]measure, len(names))
	for i, name := range names {
		measures[i] = measure{name: name, column: -1, value: math.NaN()}
	}
	return measures
}

// placeMeasures finds them among the columns of a file that has a header. It refuses a name that is
// not there, unless that may be a member of a nested object, or a column of another part of the table.
func (r *Reader) placeMeasures() error {
	names := r.columnNames()
	for i := range r.measures {
		m := &r.measures[i]
		m.column = findColumn(names, m.name)
		outer, _, isNested := strings.Cut(m.name, ".")
		switch {
		case m.column >= 0:
			m.name, m.found = names[m.column], true
		case r.whole == nil && !(isNested && r.separator == 0 && findColumn(names, outer) >= 0):
			return noColumn(m.name, names)
		}
	}
	return nil
}

func (r *Reader) columnNames() []string {
	names := make([]string, len(r.schema.Columns))
	for i, column := range r.schema.Columns {
		names[i] = column.Name
	}
	return names
}

// readMeasure takes the text of a cell, in a file with the given decimal mark, which may be 0 for unknown.
func (r *Reader) readMeasure(m *measure, cell []byte, mark byte) {
	m.value = math.NaN()
	if len(bytes.TrimSpace(cell)) == 0 {
		return
	}
	r.quantities.mark, r.quantities.stated = mark, r.opts.Decimal == mark && mark != 0
	m.value = r.quantities.parseQuantity(cell)
	switch word := bytes.TrimSpace(cell); {
	case !math.IsNaN(m.value):
	case bytes.EqualFold(word, []byte("true")):
		m.value = 1
	case bytes.EqualFold(word, []byte("false")):
		m.value = 0
	default:
		r.noteUnmeasurable(m, cell)
	}
}

func (r *Reader) noteUnmeasurable(m *measure, cell []byte) {
	m.value = math.NaN()
	m.unreadable.count++
	if m.unreadable.count == 1 {
		m.unreadable.first = fmt.Sprintf("%s in row %d", excerpt(cell), r.rows())
	}
}

// measureSimpleRow is for the fast path, whose cells end at the given offsets of data.
func (d *delimited) measureSimpleRow(data []byte, ends []int) {
	for i := range d.measures {
		m := &d.measures[i]
		if m.column < 0 {
			continue
		}
		start, isPlain := 0, false
		if m.column > 0 {
			start = ends[m.column-1] + 1
		}
		m.value, isPlain = decimal.Field((*[decimal.Window]byte)(data[start:]), ends[m.column]-start)
		if !isPlain {
			d.readMeasure(m, data[start:ends[m.column]], d.markOfMeasures())
		}
	}
}

// measureRecord takes the cells in d.splitter. If there are too many, any of them may have moved.
func (d *delimited) measureRecord(record []byte) {
	for i := range d.measures {
		switch m := &d.measures[i]; {
		case m.column < 0:
		case d.splitter.Filled() > len(d.names):
			d.noteUnmeasurable(m, record)
		default:
			d.readMeasure(m, d.splitter.Cell(m.column), d.markOfMeasures())
		}
	}
}

// markOfMeasures is the decimal mark that the coordinates have shown, or else what the delimiter suggests.
func (d *delimited) markOfMeasures() byte {
	if d.numbers.mark == 0 && d.separator == ',' {
		return '.'
	}
	return d.numbers.mark
}

// addObject is add for a row that is a JSON object.
func (r *Reader) addObject(p plumb.Point, object []byte) error {
	for i := range r.measures {
		m := &r.measures[i]
		value := memberLike(object, m.name)
		if value == nil {
			value = m.partition
		}
		m.found = m.found || value != nil
		r.readJSONMeasure(m, value)
	}
	return r.add(p, object, false)
}

func (r *Reader) readJSONMeasure(m *measure, value []byte) {
	mark := byte('.')
	if len(value) > 0 && value[0] == '"' {
		mark = r.opts.Decimal
	}
	r.readMeasure(m, fields.Text(value), mark)
}

// memberLike returns the value of the member with a name, else of one that has it in
// another case, else of the one at the path that its dots spell, else nil.
func memberLike(object []byte, name string) []byte {
	found := fields.Member(object, name)
	if found == nil && strings.Contains(name, ".") {
		return member(object, strings.Split(name, "."))
	}
	return found
}

// measurePartition gives a part's rows the values in its folders' names, for the columns that it lacks.
func (r *Reader) measurePartition(partition []parts.Value) {
	for i := range r.measures {
		for _, value := range partition {
			if m := &r.measures[i]; !m.found && strings.EqualFold(value.Column, m.name) {
				m.found, m.partition = true, []byte(value.Text)
				m.value = r.quantities.parseQuantity(m.partition)
			}
		}
	}
}

// endMeasures tells of the cells that were left out, or passes that on to the whole of which r is a part.
func (r *Reader) endMeasures() error {
	for i, m := range r.measures {
		isMissing := !m.found && r.rows() > r.firstRow
		if r.whole != nil {
			r.whole.measures[i].found = r.whole.measures[i].found || m.found
			r.whole.measures[i].unreadable.add(m.unreadable, r.name)
		}
		switch {
		case isMissing && r.whole == nil:
			return fmt.Errorf("no row has a column %q", m.name)
		case isMissing:
			r.warn(fmt.Errorf("there is no column %q, so its rows count as blank there", m.name))
		case r.whole != nil:
		case m.unreadable.count == 1:
			r.warn(fmt.Errorf("1 cell of the column %q is not a number and is left out: %s", m.name, m.unreadable.first))
		case m.unreadable.count > 1:
			r.warn(fmt.Errorf("%d cells of the column %q are not numbers and are left out; the first is %s", m.unreadable.count, m.name, m.unreadable.first))
		}
	}
	return nil
}
