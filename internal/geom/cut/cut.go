// Package cut turns any geometry, valid or not, into cells, and into a record from which
// both the geometry and those same cells can be made again.
package cut

import (
	"errors"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/wire"
)

// ErrMalformed is the error for bytes that Cut did not write.
var ErrMalformed = errors.New("malformed geometry record")

// A Summary describes a geometry and its cells.
type Summary struct {
	Vertices, Cells int64
	Box             orb.Bound // meaningless if there is no vertex
	Area            float64   // filled area, summed over the polygons, and an estimate if the sweep gave up; set by Cut only
	Crosses         bool      // a polygon's edges cross between vertices; set by Cut only
}

// A Cutter keeps its memory from one geometry to the next. The zero value is ready.
type Cutter struct {
	// Keep is about how many bytes it may hold between geometries, if that is over a few MiB.
	// Fresh memory costs about as much as the cutting does.
	Keep int64

	outline outline
	sweep   sweep
	shape   cell.Shape
	cell    []byte

	// The geometry in hand.
	summary Summary
	scale   cell.Scale
	owner   cell.Owner
	emit    func(cell.Cell)
	record  wire.Writer

	// The part in hand.
	previous int32   // where the last piece's floor starts
	gaps     []piece // from the sweep
	curtains curtains
}

const (
	leastKept = 4 << 20
	// What the cutting of a part holds.
	vertexBytes = 16
	chainBytes  = 8 + 64 + 2*16 + 40
	// recordBytes is a generous guess at a record's size, for each vertex.
	recordBytes = 10
)

// Cut passes each cell of g to emit, which must copy what it keeps, and appends g's
// record to dst. On an error some cells may have been emitted.
func (c *Cutter) Cut(dst []byte, g orb.Geometry, owner cell.Owner, emit func(cell.Cell)) ([]byte, Summary, error) {
	defer c.release()
	if err := c.survey(g); err != nil {
		return dst, Summary{}, err
	}
	dst = withRoom(dst, recordBytes*int(c.summary.Vertices))
	w := newGeometryWriter(dst, c.scale)
	w.geometry(g)
	c.owner, c.emit, c.record, c.sweep.crosses = owner, emit, w.Writer, false
	err := eachPart(g, 0, c.cutPart)
	c.summary.Crosses = c.sweep.crosses
	return c.record, c.summary, err
}

// withRoom is slices.Grow, but does not touch the new memory, nor leave much of it spare.
func withRoom[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	return append(make([]T, 0, len(s)+n+n/8), s...)
}

func (c *Cutter) release() {
	c.emit, c.record = nil, nil
	if held := vertexBytes*cap(c.outline.vertices) + chainBytes*cap(c.outline.chains); int64(held) > max(c.Keep, leastKept) {
		*c = Cutter{Keep: c.Keep}
	}
}

// survey checks the vertices, and finds their box and the least scale that holds them all.
func (c *Cutter) survey(g orb.Geometry) error {
	x0, y0, x1, y1 := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	var scale cell.Scale
	part, count := 0, 0
	visit := func(ring int, path []orb.Point) error {
		for i := range path {
			x, y := path[i][0], path[i][1]
			if !(x >= x0 && x <= x1 && y >= y0 && y <= y1) {
				if math.IsNaN(x-x) || math.IsNaN(y-y) {
					return fmt.Errorf("part %d, ring %d, vertex %d: coordinate (%v, %v) is not finite", part, ring, i, x, y)
				}
				x0, y0, x1, y1 = min(x0, x), min(y0, y), max(x1, x), max(y1, y)
			}
		}
		scale = scale.Extend(path)
		if count += len(path); count > base.MaxVertices {
			return fmt.Errorf("more than %d vertices", base.MaxVertices)
		}
		return nil
	}
	err := eachPart(g, 0, func(_ partKind, path []orb.Point, rings orb.Polygon) error {
		err := visit(0, path)
		for i := 0; err == nil && i < len(rings); i++ {
			err = visit(i, rings[i])
		}
		part++
		return err
	})
	// More places hold the earlier vertices too, unless their integers grow too large.
	if !(scale.Holds(x0) && scale.Holds(y0) && scale.Holds(x1) && scale.Holds(y1)) {
		scale = cell.Unscaled
	}
	c.curtains = curtains{}
	c.scale, c.summary = scale, Summary{Vertices: int64(count), Box: orb.Bound{Min: orb.Point{x0, y0}, Max: orb.Point{x1, y1}}}
	return err
}

// trace makes the outline of a part.
func (c *Cutter) trace(path []orb.Point, rings orb.Polygon) {
	c.outline.reset(path, rings)
	c.outline.addPath(path, nil)
	for _, ring := range rings {
		c.outline.addRing(ring)
	}
	c.previous, c.curtains.inUse = 0, false
	c.curtains.Polygon++
}

func (c *Cutter) cutPart(kind partKind, path []orb.Point, rings orb.Polygon) error {
	if kind == points {
		return nil
	}
	c.trace(path, rings)
	o := &c.outline
	for _, s := range o.upright {
		o.divide(o.whole(s, kind == polygon), c.keep)
	}
	if kind == polygon {
		c.cutPolygon()
	} else {
		for _, s := range o.chains {
			o.divide(o.whole(s, false), c.keep)
		}
	}
	c.record.Byte(0)
	return nil
}

// cutPolygon keeps the gaps that the sweep finds, unless they are far more than a polygon has that
// does not cross itself. It then keeps curtains, and the sweep goes on only to find the area.
// If the sweep gives up, the area is estimated.
func (c *Cutter) cutPolygon() {
	o, gaps, area := &c.outline, 0, 0.0
	most := len(o.vertices)*3/2 + 32
	c.gaps = withRoom(c.gaps[:0], len(o.chains)*3/2) // as many as holes make
	isWhole := c.sweep.run(o, func(p piece) {
		gaps++
		if gaps <= most {
			c.gaps = append(c.gaps, p)
		} else {
			area += o.area(p)
		}
	})
	if isWhole && gaps <= most {
		for i, p := range c.gaps {
			if i+8 < len(c.gaps) { // they come in the order of x, from all over a large outline
				o.prefetch(c.gaps[i+8].floor.first)
				o.prefetch(c.gaps[i+8].ceiling.first)
			}
			o.divide(p, c.keep)
		}
		return
	}
	if isWhole {
		for _, p := range c.gaps {
			area += o.area(p)
		}
	} else {
		area = o.estimateArea()
	}
	c.summary.Area, c.sweep.crosses = c.summary.Area+area, true
	c.record.Byte(curtainsFollow)
	c.curtains.start(o)
	for _, s := range o.chains {
		o.divide(o.whole(s, false), c.keep)
	}
}

func (c *Cutter) keep(p piece, area float64) {
	c.outline.writePiece(&c.record, p, c.previous, c.scale)
	c.summary.Area += area
	c.emitPiece(p)
}

func (c *Cutter) emitPiece(p piece) {
	c.previous = p.floor.first
	c.summary.Cells++
	c.outline.shape(p, &c.shape)
	c.curtains.hang(&c.shape)
	c.cell = cell.Append(c.cell[:0], &c.shape, c.scale, c.owner)
	c.emit(c.cell)
}

func openRecord(record []byte) (*geometryReader, orb.Geometry) {
	r := &geometryReader{Reader: wire.NewReader(record)}
	r.scale = cell.Scale(r.Byte())
	if r.scale > bitSteps {
		r.Fail()
	}
	return r, r.geometry(0)
}

// Geometry returns the geometry that a record was cut from.
func Geometry(record []byte) (orb.Geometry, error) {
	r, g := openRecord(record)
	if r.Failed() {
		return nil, ErrMalformed
	}
	return g, nil
}

// Box returns the box around the vertices of a geometry that was cut.
func Box(g orb.Geometry) orb.Bound {
	var c Cutter
	_ = c.survey(g) // Cut has found no fault
	return c.summary.Box
}

// Replay emits the cells that Cut emitted when it wrote the record.
func (c *Cutter) Replay(record []byte, owner cell.Owner, emit func(cell.Cell)) (Summary, error) {
	defer c.release()
	r, g := openRecord(record)
	if r.Failed() || c.survey(g) != nil {
		return Summary{}, ErrMalformed
	}
	c.scale, c.owner, c.emit = min(r.scale, cell.Unscaled), owner, emit
	err := eachPart(g, 0, func(kind partKind, path []orb.Point, rings orb.Polygon) error {
		if kind != points {
			c.trace(path, rings)
			c.replayPart(&r.Reader)
		}
		return nil
	})
	if err != nil || !r.Done() {
		return Summary{}, ErrMalformed
	}
	return c.summary, nil
}

func (c *Cutter) replayPart(r *wire.Reader) {
	for first := r.Byte(); first != 0; first = r.Byte() {
		if first == curtainsFollow {
			c.curtains.start(&c.outline)
			continue
		}
		p := c.outline.readPiece(r, first, c.previous, c.scale)
		if r.Failed() {
			return
		}
		c.emitPiece(p)
	}
}
