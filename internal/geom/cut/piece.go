package cut

import "github.com/plumb/plumb/internal/geom/cell"

const (
	// maxVertices is the size of a cell, both chains together, beyond which it is divided.
	maxVertices = 32
	// A cell that fills less of its bound than this is divided: a search would test it
	// for too many points that it does not hold.
	minFill = 1.0 / 8
	// A line fills nothing, so it is divided until its bound is no thicker than this share of an
	// edge's length. Else the bounds of lines that run close together would lie many deep.
	maxThickness = 1.0 / 16
)

// A piece is a cell, by reference to an outline.
type piece struct {
	x0, x1         float64
	floor, ceiling span
	isArea         bool // else there is no ceiling
}

func (o *outline) shape(p piece, s *cell.Shape) {
	s.X0, s.X1, s.Floor, s.Ceiling = p.x0, p.x1, o.at(p.floor), nil
	if p.isArea {
		s.Ceiling = o.at(p.ceiling)
	}
}

// whole returns the piece that is all of a chain: a line, or an area with the chain as both sides.
func (o *outline) whole(s span, isArea bool) piece {
	return piece{x0: o.vertices[s.first][0], x1: o.vertices[s.last][0], floor: s, ceiling: s, isArea: isArea}
}

func (o *outline) area(p piece) float64 {
	var s cell.Shape
	o.shape(p, &s)
	return s.Area()
}

// narrow returns the part of s that a cell from x0 to x1 needs.
func (o *outline) narrow(s span, x0, x1 float64) span {
	first := s.first
	for first < s.last && o.vertices[first][0] < x0 && o.vertices[first+1][0] <= x0 {
		first++
	}
	last := first
	for last < s.last && (o.vertices[last][0] < x1 || o.vertices[last+1][0] == x1) {
		last++
	}
	return span{first, last}
}

// divide cuts p at vertices until each part is small and fills its bound, and emits the
// parts with their areas. As no vertex is cut at twice, n vertices give under n parts.
func (o *outline) divide(p piece, emit func(piece, float64)) {
	size, area := p.floor.len(), 0.0
	if p.isArea {
		size += p.ceiling.len()
	}
	share := 0.5
	if size > maxVertices {
		parts := (size + maxVertices - 5) / (maxVertices - 4)
		share = float64(parts/2) / float64(parts)
	} else {
		var s cell.Shape
		o.shape(p, &s)
		var box cell.Bound
		box, area = s.Measure()
		if isSnug(&s, area, box.Area()) {
			emit(p, area)
			return
		}
	}
	x, ok := o.innerVertex(p, share)
	if !ok { // only steps on the two walls are left, eight vertices a chain at most
		if p.x0 < p.x1 {
			p.floor = o.shedSteps(p.floor, p, emit)
		}
		if p.x0 < p.x1 && p.isArea {
			p.ceiling = o.shedSteps(p.ceiling, p, emit)
		}
		emit(p, area)
		return
	}
	for _, walls := range [2][2]float64{{p.x0, x}, {x, p.x1}} {
		part := piece{x0: walls[0], x1: walls[1], isArea: p.isArea, floor: o.narrow(p.floor, walls[0], walls[1])}
		if p.isArea {
			part.ceiling = o.narrow(p.ceiling, walls[0], walls[1])
		}
		o.divide(part, emit)
	}
}

// shedSteps emits the steps of a chain that lie on p's walls as pieces of no width, and returns the
// rest. A tall step would else stretch the bound of a flat cell over all that lies beside it.
func (o *outline) shedSteps(s span, p piece, emit func(piece, float64)) span {
	rest := s
	for rest.first < rest.last && o.vertices[rest.first][0] == p.x0 && o.vertices[rest.first+1][0] == p.x0 {
		rest.first++
	}
	for rest.first < rest.last && o.vertices[rest.last][0] == p.x1 && o.vertices[rest.last-1][0] == p.x1 {
		rest.last--
	}
	for _, step := range [2]span{{s.first, rest.first}, {rest.last, s.last}} {
		if step.len() > 1 {
			emit(o.whole(step, p.isArea), 0)
		}
	}
	return rest
}

// isSnug reports whether a shape is so close to its bound that dividing it would gain little.
func isSnug(s *cell.Shape, area, boxArea float64) bool {
	if len(s.Ceiling) == 0 {
		return isStraight(s)
	}
	if len(s.Floor)+len(s.Ceiling) <= 4 || !(area > 0) || area >= minFill*boxArea {
		return true
	}
	bound := s.Bound()
	return !(area < minFill*bound.Area())
}

func isStraight(line *cell.Shape) bool {
	edges := len(line.Floor) - 1
	if edges <= 1 {
		return true
	}
	dx, dy := line.X1-line.X0, line.Floor[edges][1]-line.Floor[0][1]
	bound := line.Bound()
	return !(bound.Area() > maxThickness*(dx*dx+dy*dy)/float64(edges))
}

// innerVertex returns the x of a vertex strictly within p, about share of the way along
// its longer chain.
func (o *outline) innerVertex(p piece, share float64) (x float64, ok bool) {
	inner := func(s span) []cell.Point {
		chain := o.at(s)
		for len(chain) > 0 && chain[0][0] <= p.x0 {
			chain = chain[1:]
		}
		for len(chain) > 0 && chain[len(chain)-1][0] >= p.x1 {
			chain = chain[:len(chain)-1]
		}
		return chain
	}
	longer := inner(p.floor)
	if p.isArea {
		if other := inner(p.ceiling); len(other) > len(longer) {
			longer = other
		}
	}
	if len(longer) == 0 {
		return 0, false
	}
	return longer[int(share*float64(len(longer)))][0], true
}
