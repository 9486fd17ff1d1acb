package band

import (
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// A Builder makes stacks, one after another, from cells in any order. It must be closed.
type Builder struct {
	env    *cellblock.Env
	sorter *extsort.Sorter
	weight int64

	// The band being filled.
	cells []cellblock.Entry
	bytes []byte
}

// NewBuilder returns a builder that holds about budget bytes, and one band.
func NewBuilder(env *cellblock.Env, budget int64) *Builder {
	return &Builder{env: env, sorter: extsort.New(env.Scratch, budget, nil)}
}

// Add copies in a cell, which must differ from the others.
func (b *Builder) Add(c cell.Cell) {
	b.sorter.Add(keyOf(c), c)
	b.weight += cellblock.Weight(c)
}

func (b *Builder) Close() { b.sorter.Close() }

// Finish returns the stack of the cells added since the last, and its weight.
func (b *Builder) Finish() (Stack, int64) {
	n := node{built: b.weight}
	n.bands = b.bands()
	return n.write(b.env)
}

// bands writes the cells as bands of even weight, and empties the builder.
func (b *Builder) bands() (bands []band) {
	usual := usualWeight(b.env.Shape)
	share := b.weight/max(1, (b.weight+usual/2)/usual) + 1
	var from, last uint64
	var placed int64
	endBand := func() {
		if len(b.cells) > 0 {
			bands = append(bands, writeBand(b.env, from, b.cells))
		}
		b.cells, b.bytes = b.cells[:0], b.bytes[:0]
	}
	b.env.Fail(b.sorter.Each(func(key uint64, c []byte) error {
		if placed >= share*int64(len(bands)+1) && key != last {
			endBand()
			from = key
		}
		b.bytes = append(b.bytes, c...)
		b.cells = append(b.cells, cellblock.Entry{Cell: b.bytes[len(b.bytes)-len(c):]})
		placed, last = placed+cellblock.Weight(c), key
		return b.env.Err
	}))
	endBand()
	b.sorter.Reset()
	b.weight = 0
	return bands
}

func writeBand(env *cellblock.Env, from uint64, cells []cellblock.Entry) band {
	b := band{from: from}
	b.ref, b.bound = env.Write(cells, cellblock.Layout{})
	b.weight, _ = cellblock.Weigh(cells)
	return b
}
