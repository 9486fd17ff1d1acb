package points

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/csvout"
	"github.com/plumb/plumb/internal/format/csvscan"
	"github.com/plumb/plumb/internal/format/table"
)

// delimited reads CSV, TSV and their kin.
type delimited struct {
	*Reader
	locator
	lines    *csvscan.Reader
	splitter csvscan.Splitter
	rowNames bool // each row starts with a cell that the header lacks
	warnedOf [csvscan.Unquoted + 1]bool
	requoted []byte
}

func (r *Reader) openDelimited(text io.Reader) error {
	runaway := fmt.Errorf("%w, as when a quote is left open", tooLong(r.opts.MaxLine))
	l := csvscan.NewReader(text, csvscan.Limits{MaxBytes: r.opts.MaxLine, TooLong: runaway})
	h, err := r.passHeader(l)
	if err != nil {
		return err
	}
	if r.opts.Layer != "" {
		r.warn(fmt.Errorf("the layer %q is ignored, since this format has only one", r.opts.Layer))
	}
	d := &delimited{Reader: r, lines: l, splitter: newCellSplitter(h.delimiter)}
	d.splitter.Quoting = r.opts.Quoting
	if !r.opts.NoHeader {
		if d.rowNames, err = hasRowNames(l, d.splitter, h); err != nil {
			return err
		}
	}
	if d.rowNames {
		h = h.withRowNames()
		r.warn(fmt.Errorf("the rows have one cell more than the header, so the first is read as %s", rowNameColumn))
	}
	d.locator = r.newLocator(h.coordinates, h.cells)
	d.splitter.Width, d.splitter.IsRow = len(d.names), d.couldBeRow
	for _, name := range d.names {
		r.schema.Columns = append(r.schema.Columns, table.Column{Name: name, Kind: table.String})
	}
	if !h.isGeometry() && h.scale == 0 {
		r.schema.Columns[h.x].Kind, r.schema.Columns[h.y].Kind = table.Real, table.Real
		r.axes = [2]int{h.x, h.y}
	}
	r.separator, r.read, r.surveyed = h.delimiter, d.read, true
	return nil
}

func (d *delimited) couldBeRow(cells [][]byte) bool {
	return max(d.x, d.y) < len(cells) && d.coordinates.reads(cells[d.x], cells[d.y])
}

func (d *delimited) read() error {
	d.learnMark()
	ends := make([]int, len(d.names))
	for {
		if d.numbers.mark != ',' && d.isPlain() && d.opts.Quoting != csvscan.Backslashed {
			if err := d.readSimpleRows(ends); err != nil {
				return err
			}
		}
		record, err := d.lines.Peek(&d.splitter)
		if err == io.EOF {
			return nil
		} else if errors.Is(err, csvscan.ErrStrayQuote) || errors.Is(err, csvscan.ErrOpenQuote) {
			return &advice.Fault{Remedy: advice.StateQuoting, Err: err}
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
	delimiter := d.separator
	copyable := delimiter == ',' && d.opts.Keep != KeepPoints
	for {
		data := l.PeekSimple(delimiter, ends)
		if data == nil {
			return nil
		}
		x, okX := plainCell(data, ends, d.x)
		y, okY := plainCell(data, ends, d.y)
		if !okX || !okY {
			return nil
		}
		if len(d.measures) > 0 {
			d.measureSimpleRow(data, ends)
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
	if d.splitter.Used != csvscan.Doubled {
		record = d.requote()
	}
	// With cells to spare, a delimiter has gone unquoted, and nobody knows in which.
	// Only two leading cells that both have a decimal point cannot have moved.
	if filled := d.splitter.Filled(); filled > len(d.names) && !d.leadsWithDecimals(x, y) {
		return d.addMisfit(&d.overfull, filled, record)
	} else if d.rowNames && len(d.splitter.Cells) < len(d.names) {
		return d.addMisfit(&d.nameless, len(d.splitter.Cells), record)
	}
	p, err := d.point(x, y)
	if err == nil && !d.isPlain() {
		p, err = d.complete(p, d.splitter.Cell)
	}
	if err != nil {
		return fmt.Errorf("line %d: %w", d.lines.Line(), err)
	}
	if math.IsNaN(p[0]) {
		d.noteUnreadable(d.lines.Line(), d.coordinates, x, y)
	}
	d.measureRecord(record)
	return d.add(p, record, false)
}

func (d *delimited) addMisfit(t *tally, cells int, record []byte) error {
	t.count++
	if t.count == 1 {
		t.first = fmt.Sprintf("row %d (line %d), with %d cells for %d columns", d.rows(), d.lines.Line(), cells, len(d.names))
	}
	return d.add(nowhere, record, false) // it matches nothing, so its measures play no part
}

// requote returns the record in d.splitter as RFC 4180 has it, which is all that a Splitter reads.
func (d *delimited) requote() []byte {
	if used := d.splitter.Used; d.opts.Quoting == csvscan.Unstated && !d.warnedOf[used] {
		d.warnedOf[used] = true
		d.warn(advice.Errorf(advice.StateQuoting, "line %d %s", d.lines.Line(), used.Remark()))
	}
	d.requoted = appendRecord(d.requoted[:0], d.splitter.Cells, d.separator)
	return d.requoted
}

func appendRecord(dst []byte, cells [][]byte, delimiter byte) []byte {
	encoder := csvout.Encoder{Comma: delimiter, Raw: true}
	for i, cell := range cells {
		if i > 0 {
			dst = append(dst, delimiter)
		}
		dst = encoder.Append(dst, cell)
	}
	return dst
}

func (d *delimited) leadsWithDecimals(x, y []byte) bool {
	return d.x+d.y == 1 && bytes.IndexByte(x, '.') >= 0 && bytes.IndexByte(y, '.') >= 0
}

func (d *delimited) point(x, y []byte) (plumb.Point, error) {
	if d.isGeometry() {
		return d.inCell(x)
	}
	d.numbers.learn(x)
	d.numbers.learn(y)
	p, err := d.numbers.point(x, y)
	if err != nil && d.numbers.mark == 0 {
		d.learnMark()
		if d.numbers.mark == 0 && d.separator == ';' {
			d.numbers.mark = ',' // which is why a spreadsheet turns to semicolons
		}
		return d.numbers.point(x, y)
	}
	return p, err
}

// learnMark looks for the decimal mark in the rows that have already arrived.
func (d *delimited) learnMark() {
	s := newCellSplitter(d.separator)
	s.Quoting, s.Width = d.splitter.Quoting, d.splitter.Width
	data, atEOF := d.lines.Unread()
	for len(data) > 0 && d.numbers.mark == 0 && !d.isGeometry() {
		n, err := s.Split(data, atEOF)
		if err != nil {
			return
		}
		d.numbers.learn(s.Cell(d.x))
		d.numbers.learn(s.Cell(d.y))
		data = data[min(n+1, len(data)):]
	}
}
