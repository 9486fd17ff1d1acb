package points

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/geom/exact"
)

// This file serves a program that holds a table itself, and sends only the columns that a query reads.

// FindCoordinates returns which of a table's columns must be read for its points, and whether they
// are plain: an x and a y that, if they hold numbers, are the point as it is. The first two are
// those that opts.X and opts.Y mean, or the first is both.
func FindCoordinates(names []string, opts *Options) (columns []int, plain bool, err error) {
	found, err := candidates(names, opts.X, opts.Y)
	if err == errNoCoordinates {
		return nil, false, noCoordinates(names, opts)
	} else if err != nil {
		return nil, false, err
	}
	for _, c := range found {
		columns = append(columns, c.x, c.y)
		for _, echo := range c.echoes {
			columns = append(columns, echo[:]...)
		}
	}
	return columns, len(found) == 1 && found[0].isPlain(), nil
}

// FindColumn returns the column that a name, or a number from 1, means.
func FindColumn(names []string, want string) (int, error) {
	column := findColumn(names, want)
	if column < 0 {
		return 0, noCoordinates(names, &Options{X: want})
	}
	return column, nil
}

const pairBytes = 16

// NewPairReader returns a Reader of little-endian float64s, x and y in turn. Its rows have no columns.
// in must not block once ctx has ended.
func NewPairReader(ctx context.Context, in io.Reader, name string, opts Options) *Reader {
	r := newReader(ctx, name, opts)
	r.surveyed = true
	r.read = func() error {
		buffer := make([]byte, 256*pairBytes) // small, since a stream may be one point
		for {
			n, err := io.ReadFull(in, buffer)
			ended := err == io.EOF || err == io.ErrUnexpectedEOF
			if err != nil && !ended {
				return err
			}
			if err := r.addPairs(buffer[:n]); err != nil || ended {
				return err
			}
		}
	}
	return r
}

func (r *Reader) addPairs(pairs []byte) error {
	if len(pairs)%pairBytes != 0 {
		return errors.New("the last point is cut short")
	}
	for ; len(pairs) > 0; pairs = pairs[pairBytes:] {
		x, y := math.Float64frombits(binary.LittleEndian.Uint64(pairs)), math.Float64frombits(binary.LittleEndian.Uint64(pairs[8:]))
		p := plumb.Point{x, y}
		if !exact.IsFinite(p) {
			p = nowhere
			r.noteUnreadable(0, coordinates{x: 0, y: 1}, doubleText(x), doubleText(y))
		}
		if err := r.add(p, nil, false); err != nil {
			return err
		}
	}
	return r.ctx.Err()
}
