package points

import (
	"bytes"
	"fmt"
	"io"
	"math"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/csvout"
	"github.com/plumb/plumb/internal/format/csvscan"
	"github.com/plumb/plumb/internal/format/table"
)

// delimited reads CSV, TSV and their kin.
type delimited struct {
	*Reader
	heading
	lines      *csvscan.Reader
	splitter   csvscan.Splitter
	numbers    numbers
	geometries geometries
}

func (r *Reader) openDelimited(text io.Reader) error {
	runaway := fmt.Errorf("%w, as when a quote is left open", tooLong(r.opts.MaxLine))
	l := csvscan.NewReader(text, csvscan.Limits{MaxBytes: r.opts.MaxLine, TooLong: runaway})
	h, err := findHeader(l, &r.opts)
	if err != nil {
		return err
	}
	d := &delimited{Reader: r, heading: h, lines: l, numbers: r.newNumbers(h.coordinates),
		splitter: newCellSplitter(h.delimiter)}
	for _, name := range h.names {
		r.schema.Columns = append(r.schema.Columns, table.Column{Name: name, Kind: table.String})
	}
	if !h.isGeometry() {
		r.schema.Columns[h.x].Kind, r.schema.Columns[h.y].Kind = table.Real, table.Real
		r.axes = [2]int{h.x, h.y}
	}
	r.separator, r.read, r.surveyed = h.delimiter, d.read, true
	return nil
}

func (d *delimited) read() error {
	d.learnMark()
	ends := make([]int, len(d.names))
	for {
		if d.numbers.mark != ',' && !d.isGeometry() {
			if err := d.readSimpleRows(ends); err != nil {
				return err
			}
		}
		record, err := d.lines.Peek(&d.splitter)
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if len(d.splitter.Cells) > 1 || len(bytes.TrimSpace(bytes.TrimSuffix(record, dosEOF))) > 0 {
			if err := d.readRow(record); err != nil {
				return err
			}
		}
		d.lines.Pass(record)
	}
}

// dosEOF ends some files from old Windows programs.
var dosEOF = []byte{0x1a}

// readSimpleRows is the fast path. It reads rows in place, with no allocation, until one
// has a quote, the wrong number of cells, or a coordinate that is not a plain decimal.
func (d *delimited) readSimpleRows(ends []int) error {
	l := d.lines
	copyable := d.delimiter == ',' && d.opts.Keep != KeepPoints
	for {
		data := l.PeekSimple(d.delimiter, ends)
		if data == nil {
			return nil
		}
		x, okX := plainCell(data, ends, d.x)
		y, okY := plainCell(data, ends, d.y)
		if !okX || !okY {
			return nil
		}
		row := data[:ends[len(ends)-1]]
		if err := d.add(plumb.Point{x, y}, row, copyable && !d.hasFormula(row, ends)); err != nil {
			return err
		}
		l.PassLine(len(row))
	}
}

func plainCell(data []byte, ends []int, column int) (float64, bool) {
	start := 0
	if column > 0 {
		start = ends[column-1] + 1
	}
	return decimal.Field((*[decimal.Window]byte)(data[start:]), ends[column]-start)
}

func (d *delimited) hasFormula(row []byte, ends []int) bool {
	start := 0
	for column, end := range ends {
		if column != d.x && column != d.y && csvout.IsFormula(row[start:end]) {
			return true
		}
		start = end + 1
	}
	return false
}

// readRow adds the record whose cells are in d.splitter.
func (d *delimited) readRow(record []byte) error {
	x, y := d.splitter.Cell(d.x), d.splitter.Cell(d.y)
	// With cells to spare, a delimiter has gone unquoted, and nobody knows in which.
	// Only two leading cells that both have a decimal point cannot have moved.
	filled := d.splitter.Filled()
	if filled > len(d.names) && !d.leadsWithDecimals(x, y) {
		d.overfull.count++
		if d.overfull.count == 1 {
			d.overfull.first = fmt.Sprintf("row %d (line %d), with %d cells for %d columns", d.rows(), d.lines.Line(), filled, len(d.names))
		}
		return d.add(nowhere, record, false)
	}
	p, err := d.point(x, y)
	if err != nil {
		return fmt.Errorf("line %d: %w", d.lines.Line(), err)
	}
	if math.IsNaN(p[0]) {
		d.noteUnreadable(d.lines.Line(), d.coordinates, x, y)
	}
	return d.add(p, record, false)
}

func (d *delimited) leadsWithDecimals(x, y []byte) bool {
	return d.x+d.y == 1 && bytes.IndexByte(x, '.') >= 0 && bytes.IndexByte(y, '.') >= 0
}

func (d *delimited) point(x, y []byte) (plumb.Point, error) {
	if d.isGeometry() {
		return d.geometries.inText(x), nil
	}
	d.numbers.learn(x)
	d.numbers.learn(y)
	p, err := d.numbers.point(x, y)
	if err != nil && d.numbers.mark == 0 {
		d.learnMark()
		if d.numbers.mark == 0 && d.delimiter == ';' {
			d.numbers.mark = ',' // which is why a spreadsheet turns to semicolons
		}
		return d.numbers.point(x, y)
	}
	return p, err
}

// learnMark looks for the decimal mark in the rows that have already arrived.
func (d *delimited) learnMark() {
	s := newCellSplitter(d.delimiter)
	data, atEOF := d.lines.Unread()
	for len(data) > 0 && d.numbers.mark == 0 {
		n, err := s.Split(data, atEOF)
		if err != nil {
			return
		}
		d.numbers.learn(s.Cell(d.x))
		d.numbers.learn(s.Cell(d.y))
		data = data[min(n+1, len(data)):]
	}
}
