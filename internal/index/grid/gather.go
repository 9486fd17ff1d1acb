package grid

import (
	"bytes"
	"slices"

	"github.com/plumb/plumb/internal/base/radix"
	"github.com/plumb/plumb/internal/geom/cell"
)

// A builder makes patches. It keeps its memory from one to the next.
type builder struct {
	frame    *frame
	area     square
	from, to float64 // a range of x around the area

	// The cells of the area.
	sources      []source
	idTexts      []byte
	vertices     []cell.Point
	order, spare []radix.Pair

	hasCurtains bool

	pieces     []piece     // a stack: those of the cells, then those that the open divisions have made
	lists      []int32     // a stack too, of places among the pieces
	placements []placement // of the square being divided

	// The patch.
	root     slot
	slots    []slot
	entries  []byte
	sketches []byte
	draft    draft
	texts    []string
	room     int // how many more pieces may be placed
	lost     int // pieces in crowded squares
}

// A source is a cell as the index gave it.
type source struct {
	start, end           int32 // of its id in idTexts
	floor, ceiling, past int32 // in vertices
	sketch               int32 // where its sketch is, or none
	id                   int64 // as in a sketch
	// Whether a point of the area can be under the floor, and over the ceiling.
	hasFloor, hasCeiling bool
}

func (s *source) isText() bool { return s.end > s.start }

const none = -1

// A piece is a cell within some range of x, or several cells that cover that range from the bottom
// of a square to its top.
type piece struct {
	x0, x1                  float64 // the walls
	left, right             uint32  // the same, in units
	bottom, top             uint32
	floorTop, ceilingBottom uint32
	owner                   int32 // rises with the id
	source                  int32
	isSpan, isCurtain       bool
}

// start begins a patch for the cells that take is given.
func (b *builder) start(f *frame) {
	b.frame, b.sources, b.idTexts, b.vertices, b.pieces = f, b.sources[:0], b.idTexts[:0], b.vertices[:0], b.pieces[:0]
	b.slots, b.entries, b.sketches, b.texts, b.lost = b.slots[:0], b.entries[:0], b.sketches[:0], nil, 0
	b.lists, b.hasCurtains = b.lists[:0], false
}

func (b *builder) take(c cell.Cell, s *cell.Shape) {
	if c.IsLine() {
		return
	}
	owner, floor := c.Owner(), int32(len(b.vertices))
	b.sources = append(b.sources, source{
		start: int32(len(b.idTexts)), end: int32(len(b.idTexts) + len(owner.Text)),
		floor: floor, ceiling: floor + int32(len(s.Floor)), past: floor + int32(len(s.Floor)+len(s.Ceiling)),
		sketch: none, id: owner.Int,
	})
	b.idTexts, b.vertices = append(b.idTexts, owner.Text...), append(append(b.vertices, s.Floor...), s.Ceiling...)
	b.pieces = append(b.pieces, piece{
		x0: s.X0, x1: s.X1, left: b.frame.unit(0, s.X0), right: b.frame.unit(0, s.X1), source: int32(len(b.sources) - 1), isCurtain: s.IsCurtain,
	})
	b.hasCurtains = b.hasCurtains || s.IsCurtain
}

// measure sets a piece's limits of y to those that its cell has between two x, which must meet it.
func (b *builder) measure(p *piece, from, to float64) {
	s := &b.sources[p.source]
	from, to = max(from, p.x0), min(to, p.x1)
	floorBottom, floorTop := cell.YsBetween(b.vertices[s.floor:s.ceiling], from, to)
	ceilingBottom, ceilingTop := cell.YsBetween(b.vertices[s.ceiling:s.past], from, to)
	f := b.frame
	p.floorTop, p.ceilingBottom = f.unit(1, floorTop), f.unit(1, ceilingBottom)
	p.bottom, p.top = min(f.unit(1, floorBottom), p.ceilingBottom), max(f.unit(1, ceilingTop), p.floorTop)
}

// sorted lists the pieces that meet an area, by id and then from left to right.
func (b *builder) sorted(area square) []int32 {
	b.order = b.order[:0]
	for i := range b.pieces {
		p := &b.pieces[i]
		b.measure(p, b.from, b.to)
		b.sources[i].hasFloor, b.sources[i].hasCeiling = p.floorTop >= area.y, p.ceilingBottom <= area.lastY()
		if p.right >= area.x && p.left <= area.lastX() && p.top >= area.y && p.bottom <= area.lastY() {
			b.order = append(b.order, radix.Pair{Key: uint64(p.left), At: uint64(i)})
		}
	}
	b.spare = radix.Sort(b.order, b.spare)
	b.sortByID()
	owner := int32(0)
	for i, pair := range b.order {
		if i > 0 && !b.isSameOwner(pair.At, b.order[i-1].At) {
			owner++
		}
		b.pieces[pair.At].owner, b.lists = owner, append(b.lists, int32(pair.At))
	}
	return b.lists
}

func (b *builder) isSameOwner(i, j uint64) bool {
	return b.sources[i].id == b.sources[j].id && b.sources[i].isText() == b.sources[j].isText()
}

// sortByID keeps the order of each feature's cells, and gives each text id its place among the texts.
func (b *builder) sortByID() {
	hasTexts := false
	for i := range b.order {
		s := &b.sources[b.order[i].At]
		b.order[i].Key, hasTexts = uint64(s.id)^1<<63, hasTexts || s.isText()
	}
	b.spare = radix.Sort(b.order, b.spare)
	if !hasTexts {
		return
	}
	textOf := func(p radix.Pair) []byte { return b.idTexts[b.sources[p.At].start:b.sources[p.At].end] }
	slices.SortStableFunc(b.order, func(p, q radix.Pair) int { return bytes.Compare(textOf(p), textOf(q)) })
	for _, p := range b.order {
		if s, text := &b.sources[p.At], textOf(p); s.isText() {
			if len(b.texts) == 0 || b.texts[len(b.texts)-1] != string(text) {
				b.texts = append(b.texts, string(text))
			}
			s.id = int64(len(b.texts) - 1)
		}
	}
}

// sketchOf returns where the sketch for a piece is, which it draws if need be. The cells of a span
// fill the square's height, so only its walls can leave a point in doubt.
func (b *builder) sketchOf(p *piece, s square) int {
	source := &b.sources[p.source]
	switch {
	case p.isSpan && !p.covers(s):
		return b.draw(source, p, false, false)
	case source.sketch == none:
		source.sketch = int32(b.draw(source, &b.pieces[p.source], source.hasFloor, source.hasCeiling))
	}
	return int(source.sketch)
}

func (b *builder) draw(s *source, p *piece, hasFloor, hasCeiling bool) (at int) {
	// A sketch is unsure near its ends, so they lie beyond the area's walls, where round coordinates tend to fall.
	d, f, margin := &b.draft, b.frame, (b.to-b.from)/4096
	x0, x1 := max(p.x0, b.from-margin, f.origin[0]), min(p.x1, b.to+margin)
	*d = draft{xs: d.xs[:0], ys: d.ys[:0], isLost: !(x0 <= x1 && f.holds(0, x0))}
	if hasFloor && !d.isLost {
		d.slack[0] = d.addChain(f, b.vertices[s.floor:s.ceiling], x0, x1)
	} else {
		d.addLevel(f, x0, x1, farBelow)
	}
	d.floors = len(d.xs)
	if hasCeiling && !d.isLost {
		d.slack[1] = d.addChain(f, b.vertices[s.ceiling:s.past], x0, x1)
	} else {
		d.addLevel(f, x0, x1, farAbove)
	}
	at = len(b.sketches)
	b.sketches = d.appendTo(b.sketches, s.id, s.isText())
	return at
}
