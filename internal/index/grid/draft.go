package grid

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
)

// A draft is a sketch in fine coordinates. An error of y is at most its chain's slack.
type draft struct {
	xs, ys []int64
	floors int
	slack  [2]int64
	isLost bool // it does not fit a sketch
}

// Chains that no point in the area comes near are drawn as level lines at the frame's ends.
const (
	farBelow = 0
	farAbove = math.MaxUint32 << fineBits
)

func (d *draft) addLevel(f *frame, x0, x1 float64, y int64) {
	d.xs, d.ys = append(d.xs, f.fine(0, x0), f.fine(0, x1)), append(d.ys, y, y)
}

// addChain adds the part of a chain between two x, which are within its own. It returns its slack.
func (d *draft) addChain(f *frame, chain []cell.Point, x0, x1 float64) (slack int64) {
	for len(chain) > 2 && chain[1][0] < x0 {
		chain = chain[1:]
	}
	for len(chain) > 2 && chain[len(chain)-2][0] > x1 {
		chain = chain[:len(chain)-1]
	}
	if len(chain) == 1 {
		chain = []cell.Point{chain[0], chain[0]}
	}
	for i, v := range chain {
		if v[0] < x0 || v[0] > x1 {
			first := min(i, len(chain)-2)
			a, b := chain[first], chain[first+1]
			v[0] = min(max(v[0], x0), x1)
			y, off := exact.Edge{A: a, B: b}.Estimate(v[0])
			v[1], off = min(max(y, min(a[1], b[1])), max(a[1], b[1])), off*f.scale
			d.isLost = d.isLost || !(off < 1<<10)
			slack = max(slack, int64(off*(1<<fineBits))+int64(base.Bit(off*(1<<fineBits) > 1.0/32)))
		}
		d.isLost = d.isLost || !f.holds(1, v[1])
		d.xs, d.ys = append(d.xs, f.fine(0, v[0])), append(d.ys, f.fine(1, v[1]))
	}
	return slack
}

// appendTo appends the sketch, after which the memory is aligned again.
func (d *draft) appendTo(memory []byte, id int64, idIsText bool) []byte {
	if d.isLost || len(d.xs) > maxVertices { // a floor as wide as the frame, under a ceiling of no width, is never sure
		d.xs, d.ys, d.floors, d.slack = append(d.xs[:0], 0, 0, 0, 0), append(d.ys[:0], 0, 0, 0, 0), 2, [2]int64{}
		d.xs[1] = farAbove
	}
	n := len(d.xs)
	s := sketch{id: id, floorLen: uint8(d.floors), ceilingLen: uint8(n - d.floors), shifts: uint16(base.Bit(idIsText)) * isText}
	across := scaleFor(d.xs[0], d.xs[d.floors-1], 0)
	for i, x := range d.xs {
		s.vertices[i] = uint16(across.step(x))
	}
	floor, ceiling := drawYs(s.vertices[n:], d.ys[:d.floors], d.slack[0]), drawYs(s.vertices[n+d.floors:], d.ys[d.floors:], d.slack[1])
	s.left, s.floorBottom, s.ceilingBottom = across.start, floor.start, ceiling.start
	s.shifts |= across.shift | floor.shift<<5 | ceiling.shift<<10
	size := (sketchHeader + 4*n + sketchAlignment - 1) &^ (sketchAlignment - 1)
	return append(memory, unsafe.Slice((*byte)(unsafe.Pointer(&s)), size)...)
}

func drawYs(steps []uint16, ys []int64, slack int64) scale {
	lo, hi := ys[0], ys[0]
	for _, y := range ys {
		lo, hi = min(lo, y), max(hi, y)
	}
	up := scaleFor(lo, hi, slack)
	for i, y := range ys {
		steps[i] = uint16(up.step(y))
	}
	return up
}

// scaleFor returns the finest one for a range of fine coordinates, on which an error is under a sixteenth of a step.
func scaleFor(lo, hi, slack int64) scale {
	start := lo >> fineBits
	extent := hi - start<<fineBits
	shift := max(bits.Len64(uint64(extent))-16, bits.Len64(uint64(16*slack)), 0)
	return scale{uint32(start), uint16(shift + base.Bit(extent>>shift > lastSketchStep))}
}
