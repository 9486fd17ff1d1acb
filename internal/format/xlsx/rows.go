package xlsx

import (
	"bytes"
	"fmt"
	"io"
	"strconv"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/table"
)

// A Cell is a value of a sheet. The zero Cell is blank.
type Cell struct {
	// Text has a date in ISO 8601, an error as in #N/A, and the last result of a formula.
	Text []byte
	// Bare says that Text is a number, true or false, as JSON writes it.
	Bare bool
}

// Rows is a sheet that is being read.
type Rows struct {
	// Number is that of the last row, from 1, as a spreadsheet shows it.
	Number int64
	// Uncomputed counts the formulas that were saved with no result, and so are blank.
	Uncomputed int64

	book  *Workbook
	part  *openPart
	depth int // of the element that has the rows, or 0 if there are no more

	cells       []Cell
	text, value []byte // of the row's cells, and of the last v element
}

// OpenSheet starts to read a sheet. The Rows must be closed.
func (w *Workbook) OpenSheet(sheet Sheet) (*Rows, error) {
	part, err := w.openPart(sheet.part)
	if err != nil {
		return nil, err
	}
	r := &Rows{book: w, part: part}
	for name := range part.Children() {
		if string(name) == "sheetData" {
			r.depth = part.Depth()
			break
		}
	}
	return r, nil
}

// Close releases the sheet.
func (r *Rows) Close() error { return r.part.Close() }

// Progress returns how many bytes of the sheet have been read, and how many it has.
func (r *Rows) Progress() (done, total int64) { return r.part.done, r.part.size }

// Next returns the next row that is not blank, from column A to its last cell that is not,
// or io.EOF. The cells last until the next call.
func (r *Rows) Next() ([]Cell, error) {
	for r.depth > 0 && r.part.NextChild(r.depth) {
		r.readRow()
		if len(r.cells) > 0 && r.part.Err() == nil {
			return r.cells, nil
		}
	}
	r.depth = 0
	if err := r.part.finish(); err != nil {
		return nil, err
	}
	return nil, io.EOF
}

func (r *Rows) readRow() {
	s := r.part.Scanner
	r.Number++
	if stated, err := strconv.ParseInt(string(s.Attribute("r")), 10, 64); err == nil {
		r.Number = stated
	}
	r.cells, r.text = r.cells[:0], r.text[:0]
	column := -1
	for name := range s.Children() {
		if string(name) != "c" {
			continue
		}
		column = columnOf(s.Attribute("r"), column+1)
		cell, err := r.readCell()
		switch {
		case err != nil:
		case column >= table.MaxColumns:
			err = fmt.Errorf("there are more than %d columns, which is the limit", table.MaxColumns)
		case len(r.text) > r.book.opts.MaxRow:
			err = r.book.opts.TooLong
		case len(cell.Text) > 0:
			for len(r.cells) <= column {
				r.cells = append(r.cells, Cell{})
			}
			r.cells[column] = cell
		}
		if err != nil {
			s.Stop(fmt.Errorf("row %d: %w", r.Number, err))
		}
	}
}

// columnOf returns the column, from 0, of a reference such as AB12, or next if there is none.
func columnOf(reference []byte, next int) int {
	column := 0
	for _, c := range reference {
		letter := (c | 0x20) - 'a'
		if letter >= 26 || column > table.MaxColumns {
			break
		}
		column = 26*column + int(letter) + 1
	}
	if column == 0 {
		return next
	}
	return column - 1
}

func (r *Rows) readCell() (cell Cell, err error) {
	s, limit := r.part.Scanner, r.book.opts.MaxRow
	var kindBuffer [len("inlineStr")]byte
	kind := append(kindBuffer[:0], s.Attribute("t")...)
	style := r.book.styleOf(s.Attribute("s"))
	start, hasFormula := len(r.text), false
	r.value = r.value[:0]
	for name := range s.Children() {
		switch string(name) {
		case "v":
			r.value = appendEscapedText(r.value[:0], s, limit)
		case "is":
			r.value = appendRichText(r.value[:0], s, limit)
		case "f":
			hasFormula = true
		}
	}
	switch kind := string(kind); {
	case len(r.value) == 0:
		if hasFormula && kind != "str" { // whose result is the empty text
			r.Uncomputed++
		}
	case kind == "s":
		var i int64
		if i, err = strconv.ParseInt(string(bytes.TrimSpace(r.value)), 10, 64); err == nil {
			r.text, err = r.book.strings.appendString(r.text, i)
		}
	case kind == "b":
		r.text, cell.Bare = strconv.AppendBool(r.text, isTrue(r.value)), true
	case kind == "n" || kind == "":
		r.text, cell.Bare = r.book.appendNumber(r.text, r.value, style)
	default:
		r.text = append(r.text, r.value...)
	}
	cell.Text = r.text[start:]
	return cell, err
}

func (w *Workbook) styleOf(number []byte) format {
	if len(number) == 0 {
		number = []byte{'0'}
	}
	if i, err := strconv.Atoi(string(number)); err == nil && 0 <= i && i < len(w.styles) {
		return w.styles[i]
	}
	return format{}
}

// appendNumber appends the shortest decimal of the same float64: Excel saves 0.1 with 17 digits.
func (w *Workbook) appendNumber(dst, written []byte, style format) (_ []byte, bare bool) {
	value, ok := decimal.Parse(bytes.TrimSpace(written))
	if !ok {
		return append(dst, written...), false
	}
	if formatted, ok := style.appendFormatted(dst, value, w.date1904); ok {
		return formatted, false
	}
	if len(written) > 15 { // other programs write ids that a float64 cannot hold
		if n, err := strconv.ParseInt(string(written), 10, 64); err == nil {
			return strconv.AppendInt(dst, n, 10), true
		}
	}
	return decimal.Append(dst, value), true
}
