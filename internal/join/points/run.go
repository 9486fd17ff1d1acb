package points

import (
	"math"

	"github.com/plumb/plumb"
)

// nowhere stands for the point of a row that has none. It matches nothing.
var nowhere = plumb.Point{math.NaN(), math.NaN()}

// A Run is a stretch of consecutive rows. The zero Run is empty and ready for use.
type Run struct {
	// First is the number of the first row, counted from 0.
	First int64
	// Points has one point a row. Both its coordinates are NaN if either is blank or unreadable.
	Points []plumb.Point
	// Values has, row by row, a number for each of Options.Measures. It is NaN for a blank or unreadable cell.
	Values []float64

	text []byte   // the rows that were kept, end to end
	ends []uint32 // where each ends in text, doubled, plus 1 if it is plain
}

// Row returns the text of row i: a line for a Splitter if the Reader has one, else a
// JSON object. A plain row is comma-separated, has a cell for each column and holds
// no quotes and no formula, so it can be copied into CSV as it is.
func (r *Run) Row(i int) (text []byte, plain bool) {
	var start uint32
	if i > 0 {
		start = r.ends[i-1] >> 1
	}
	return r.text[start : r.ends[i]>>1], r.ends[i]&1 != 0
}

// A Limit ends a run when it has this many rows, or this many bytes of their text.
type Limit struct{ Rows, Bytes int }

// smallRun is the most rows, and a sixty-fourth of the most bytes, for which a run grows
// by doubling. Past that it takes its full size in one step, and leaves no garbage.
const smallRun = 4096

func (r *Run) reset(first int64) {
	*r = Run{First: first, Points: r.Points[:0], Values: r.Values[:0], text: r.text[:0], ends: r.ends[:0]}
}

func (r *Run) addPoint(x, y float64, limit Limit) {
	if len(r.Points) == cap(r.Points) && len(r.Points) >= smallRun {
		r.Points = withRoom(r.Points, limit.Rows)
	}
	r.Points = append(r.Points, plumb.Point{})
	p := &r.Points[len(r.Points)-1]
	p[0], p[1] = x, y // one at a time: copying a pair that was just stored stalls the processor
}

func (r *Run) addValue(value float64, perRow int, limit Limit) {
	if len(r.Values) == cap(r.Values) && len(r.Points) >= smallRun {
		r.Values = withRoom(r.Values, perRow*limit.Rows)
	}
	r.Values = append(r.Values, value)
}

func (r *Run) addText(text []byte, plain bool, limit Limit) {
	if len(r.ends) == cap(r.ends) && len(r.ends) >= smallRun {
		r.ends = withRoom(r.ends, limit.Rows)
	}
	if need := len(r.text) + len(text); need > cap(r.text) && need >= 64*smallRun {
		r.text = withRoom(r.text, max(need, limit.Bytes+smallRun))
	}
	r.text = append(r.text, text...)
	end := uint32(len(r.text)) << 1
	if plain {
		end |= 1
	}
	r.ends = append(r.ends, end)
}

func withRoom[T any](s []T, room int) []T {
	return append(make([]T, 0, max(room, len(s))), s...)
}
