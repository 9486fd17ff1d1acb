package points

import (
	"bytes"
	"strconv"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
)

// A cellCensus is what the cells of one delimited column have been so far.
type cellCensus struct {
	kinds      table.Kind
	mark       byte // the decimal mark of its numbers, or 0
	markIsSure bool // some number had it where it cannot set off thousands
}

func (c *cellCensus) observe(cell []byte) {
	cell = bytes.TrimSpace(cell)
	if len(cell) == 0 || c.kinds&table.String != 0 {
		return
	}
	var room [40]byte
	literal := appendLiteral(room[:0], cell)
	if literal == nil {
		c.kinds |= table.String
		return
	}
	kind := table.KindOf(literal)
	mark, sure := markOf(cell)
	if kind == table.Real && !survivesAsFloat(literal) || mark != 0 && c.mark != 0 && mark != c.mark {
		kind = table.String
	} else if string(literal) == "-0" { // which an integer would lose
		kind = table.Real
	}
	if c.kinds |= kind; mark != 0 {
		c.mark, c.markIsSure = mark, c.markIsSure || sure
	}
}

// kind is String if all that the column has of a decimal mark, as in 1,234, could set off thousands.
// usualMark is the one that the file may be taken to use, or 0.
func (c *cellCensus) kind(usualMark byte) table.Kind {
	if c.mark != 0 && !c.markIsSure && c.mark != usualMark {
		return table.String
	}
	return c.kinds.Scalar()
}

// appendLiteral appends the JSON of a trimmed cell that is a boolean or a plain decimal number.
// For any other, such as 01234 or +31, it returns nil.
func appendLiteral(dst, cell []byte) []byte {
	for _, word := range [...]string{"true", "false"} {
		if bytes.EqualFold(cell, []byte(word)) {
			return append(dst, word...)
		}
	}
	start := len(dst)
	for i, c := range cell {
		if c == ',' {
			c = '.'
		}
		if c == '.' && (i == 0 || cell[i-1] == '-') {
			dst = append(dst, '0')
		}
		dst = append(dst, c)
	}
	if !jsonscan.IsNumber(dst[start:]) {
		return nil
	}
	return dst
}

// survivesAsFloat reports whether the nearest float64 gives back all the digits of a JSON number.
func survivesAsFloat(number []byte) bool {
	const alwaysKept = 15 // digits
	if len(number) <= alwaysKept && !bytes.ContainsAny(number, "eE") {
		return true
	}
	f, _ := decimal.Parse(number)
	digits := significantDigits(number)
	if len(digits) == 0 {
		return true
	}
	return bytes.Equal(digits, significantDigits(strconv.AppendFloat(nil, f, 'e', -1, 64))) ||
		bytes.Equal(digits, significantDigits(strconv.AppendFloat(nil, f, 'e', len(digits)-1, 64)))
}

func significantDigits(number []byte) (digits []byte) {
	for _, c := range number {
		if c == 'e' || c == 'E' {
			break
		}
		if isDigit(c) {
			digits = append(digits, c)
		}
	}
	return bytes.Trim(digits, "0")
}

// AppendTyped appends the JSON of a delimited cell whose column Options.Typed has found to be numbers or booleans.
func AppendTyped(dst, cell []byte) []byte {
	trimmed := bytes.TrimSpace(cell)
	if len(trimmed) == 0 {
		return append(dst, "null"...)
	}
	if typed := appendLiteral(dst, trimmed); typed != nil {
		return typed
	}
	return source.AppendString(dst, cell) // the file has changed since its survey
}

// surveyCells gives each column of delimited rows the kind that holds all its cells.
func (r *Reader) surveyCells(last bool) error {
	r.typed = true
	splitter, census := r.Splitter(), make([]cellCensus, len(r.schema.Columns))
	err := r.eachRun(last, func(run *Run) {
		for row := range run.Points {
			text, _ := run.Row(row)
			for i, cell := range splitter.Split(text) {
				if r.Axis(i) < 0 {
					census[i].observe(cell)
				}
			}
		}
	})
	usualMark := r.opts.Decimal
	if usualMark == 0 && r.separator != ';' {
		usualMark = '.'
	}
	for i := range census {
		if r.Axis(i) < 0 {
			r.schema.Columns[i].Kind = census[i].kind(usualMark)
		}
	}
	return err
}
