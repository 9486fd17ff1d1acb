package points

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/plumb/plumb/internal/format/geoparquet"
	"github.com/plumb/plumb/internal/format/parts"
	"github.com/plumb/plumb/internal/format/table"
)

var errTypesDiffer = errors.New("the files differ in their columns or types, so the output has only numbers, booleans and text")

// openFirstTable makes the first of parts that are all alike stand for their types.
func (r *Reader) openFirstTable() error {
	first, err := r.openPart(r.parts.parts[0], false)
	if err != nil {
		return err
	}
	r.closers, r.table = append(r.closers, first.Close), first.table
	l := &r.parts.layout
	l.partitions = slices.DeleteFunc(l.partitions, func(c table.Column) bool { return slices.Contains(r.table.Names(), c.Name) })
	if len(r.parts.parts) > 1 {
		r.table.StandForMany()
	}
	return nil
}

// Originals is a second reading of Parquet input, which keeps every value in its own type.
type Originals struct {
	// Partitions are the columns that follow those of Reader.Parquet in each row.
	Partitions []table.Column

	reader *Reader
	cursor *geoparquet.Cursor
	open   *Reader // the part that cursor is in, or nil
	rest   []part
	values geoparquet.Row // of Partitions, in that part
	row    geoparquet.Row
}

// Originals starts that reading, if Parquet is not nil. It may go on beside Stream, and must be closed.
func (r *Reader) Originals() *Originals {
	if r.parts == nil {
		return &Originals{cursor: r.table.Cursor()}
	}
	return &Originals{reader: r, rest: r.parts.parts, Partitions: r.parts.layout.partitions}
}

func valueOf(p part, column string) *parts.Value {
	if i := slices.IndexFunc(p.Partition, func(v parts.Value) bool { return v.Column == column }); i >= 0 {
		return &p.Partition[i]
	}
	return nil
}

// Next returns the next row, valid until the next call, or io.EOF.
func (o *Originals) Next() (geoparquet.Row, error) {
	for {
		if o.cursor != nil {
			row, err := o.cursor.Next()
			if err != io.EOF || len(o.rest) == 0 {
				o.row = append(append(o.row[:0], row...), o.values...)
				return o.row, err
			}
		}
		if err := o.openNext(); err != nil {
			return nil, err
		}
	}
}

func (o *Originals) openNext() (err error) {
	o.Close()
	p := o.rest[0]
	// The Reader's own context ends with its Stream, which may be before the last row is written.
	in := newReader(context.WithoutCancel(o.reader.ctx), p.name, o.reader.opts)
	in.opts.Warn = nil
	if o.open, err = in.opened(in.openPath(p.Path)); err != nil {
		return err
	}
	if in.table == nil || !bytes.Equal(in.table.Signature(), o.reader.parts.layout.parquet) {
		return in.named(errChanged)
	}
	o.cursor, o.rest, o.values = in.table.Cursor(), o.rest[1:], o.values[:0]
	for _, column := range o.Partitions {
		var text []byte
		if value := valueOf(p, column.Name); value != nil {
			text = value.AppendJSON(nil)
		}
		o.values = append(o.values, geoparquet.FromJSON(text, column.Kind))
	}
	return nil
}

// Close releases what is being read.
func (o *Originals) Close() {
	if o.cursor != nil {
		o.cursor.Close()
	}
	if o.open != nil {
		o.open.Close()
	}
	o.cursor, o.open = nil, nil
}
