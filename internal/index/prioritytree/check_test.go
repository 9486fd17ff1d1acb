package prioritytree

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

func TestCheckFindsEachKindOfFault(t *testing.T) {
	frame := Frame{Walls: []float64{0, math.Inf(1)}}
	spoke := func(y, reach float64) cellblock.Entry {
		return cellblock.Entry{Cell: cell.Append(nil, &cell.Shape{X1: reach, Floor: []cell.Point{{0, y}, {reach, y}}}, cell.Unscaled, cell.Owner{})}
	}
	// addBelow puts a cell into the first child's subtree, past the node's own care.
	addBelow := func(e func(b *branch) cellblock.Entry) func(writer, *branch) {
		return func(w writer, b *branch) { b.limbs[0].child = w.push(b.limbs[0].child, []cellblock.Entry{e(b)})[0] }
	}
	for want, spoil := range map[string]func(writer, *branch){
		"":                      func(writer, *branch) {},
		"sticks out of a bound": func(_ writer, b *branch) { b.limbs[0].bound.Hi -= 5 },
		"wrong weight":          func(_ writer, b *branch) { b.limbs[0].weight++ },
		"too few cells":         func(w writer, b *branch) { b.limbs[0].cells = b.limbs[0].cells[:1]; w.heldChanged(b) },
		"wrong child":           func(_ writer, b *branch) { slices.Reverse(b.limbs) },
		"reaches farther":       addBelow(func(*branch) cellblock.Entry { return spoke(0.5, 1000) }),
		"also held above":       addBelow(func(b *branch) cellblock.Entry { return b.limbs[0].cells[0] }),
	} {
		store := pager.Create(simdisk.New(nil), 1<<20)
		env := &cellblock.Env{Shape: cellblock.Shape{Block: 4096, FanOut: 3}, Store: store, Context: t.Context(), Events: new(cellblock.Events)}
		builder := NewBuilder(env, frame)
		for i := range 1000 {
			builder.Add(spoke(float64(i), float64(1+i*37%101)).Cell)
		}
		w := newWriter(env, frame, nil)
		root := w.open(builder.Finish().link)
		spoil(w, root)
		tree := Tree{link: w.close(root)[0].link}
		tree.Check(env, frame, func(cell.Cell) bool { return true })
		if env.Failed() != (want != "") || env.Failed() && !strings.Contains(env.Err.Error(), want) {
			t.Errorf("got %v, want %q", env.Err, want)
		}
	}
}
