package prioritytree

import (
	"github.com/plumb/plumb/internal/base/hilbert"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A weave is an order for long cells that cross each other, as hatching or flight routes do.
//
// Such cells may be neighbours at the wall and then part ways. In the paper's order the bound of any
// few would be wide, and a search would enter a share of the whole tree. So a weave takes each cell for a
// line, and the line's heights at two x for a point in a square, and follows a Hilbert curve through
// that square. Neighbours in this order stay close all the way. The lines through a query's point are
// themselves a line in the square, which meets about √K of K stretches of the curve, and only a few
// if the cells are some families of parallels.
//
// Only searches by bounds work in this order, so disjoint cells never have it.
type weave struct {
	xs      [2]float64
	bottoms [2]float64 // the height at each x that is the square's edge
	side    float64
}

// place returns how far along the curve a cell is. It is the same on every processor.
func (v *weave) place(c cell.Cell) uint64 { return v.placeOf(chordOf(c)) }

func (v *weave) placeOf(l line) uint64 {
	return hilbert.Place((l.at(v.xs[0])-v.bottoms[0])/v.side, (l.at(v.xs[1])-v.bottoms[1])/v.side)
}

// A line goes through a point. Its values may overflow to any, even NaN, which only makes a poor order.
type line struct {
	through cell.Point
	slope   float64
}

// chordOf returns the line through the ends of a cell's floor, or a level one if they have one x.
func chordOf(c cell.Cell) line {
	first, last := c.Chord()
	if first[0] == last[0] {
		return line{first, 0}
	}
	return line{first, (last[1] - first[1]) / (last[0] - first[0])}
}

// at returns the line's y. The conversion stops a fused multiply-add.
func (l line) at(x float64) float64 { return l.through[1] + float64(l.slope*(x-l.through[0])) }

func (v *weave) encode(w *wire.Writer) {
	for _, value := range [...]float64{v.xs[0], v.xs[1], v.bottoms[0], v.bottoms[1], v.side} {
		w.Float(value)
	}
}

func decodeWeave(r *wire.Reader) *weave {
	return &weave{[2]float64{r.Float(), r.Float()}, [2]float64{r.Float(), r.Float()}, r.Float()}
}
