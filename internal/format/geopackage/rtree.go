package geopackage

import (
	"encoding/binary"
	"math"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base/hilbert"
	"github.com/plumb/plumb/internal/storage/extsort"
	"github.com/plumb/plumb/internal/storage/pager"
)

// SQLite keeps an R-tree in three plain tables: its nodes, the parent of each, and the leaf of each row.
// A node is its depth (in the root alone), its number of cells, and the cells, all big-endian.
// A cell is the number of a row or a child, then least and greatest x, and least and greatest y, as float32.
const (
	nodeHeaderSize = 4
	cellSize       = 8 + 4*4
	rootNode       = 1

	sortMemory = 2 << 20 // for each of two sorts
)

type cell struct {
	id  int64
	box [4]float32
}

func (c cell) append(dst []byte) []byte {
	dst = binary.BigEndian.AppendUint64(dst, uint64(c.id))
	for _, side := range c.box {
		dst = binary.BigEndian.AppendUint32(dst, math.Float32bits(side))
	}
	return dst
}

func cellOf(stored []byte) cell {
	c := cell{id: int64(binary.BigEndian.Uint64(stored))}
	for i := range c.box {
		c.box[i] = math.Float32frombits(binary.BigEndian.Uint32(stored[8+4*i:]))
	}
	return c
}

// below returns the greatest float32 that is at most f.
func below(f float64) float32 {
	near := float32(max(-math.MaxFloat32, min(f, math.MaxFloat32)))
	if float64(near) > f {
		return math.Nextafter32(near, float32(math.Inf(-1)))
	}
	return near
}

// An rtree gathers the boxes of a layer's rows, to pack them into full nodes along a space-filling
// curve. To insert them one by one would rewrite nodes all over the file.
type rtree struct {
	whole   orb.Bound
	byPlace *extsort.Sorter // cells
	byRow   *extsort.Sorter // the leaf of each row
	record  []byte
}

func newRTree(whole orb.Bound, tempDir string) *rtree {
	scratch := extsort.Scratch{Dir: tempDir, Meter: new(pager.Meter)}
	return &rtree{whole: whole, byPlace: extsort.New(scratch, sortMemory, extsort.ByBytes), byRow: extsort.New(scratch, sortMemory, extsort.ByBytes)}
}

func (t *rtree) close() {
	t.byPlace.Close()
	t.byRow.Close()
}

func (t *rtree) add(row int64, b orb.Bound) {
	t.record = cell{row, [4]float32{below(b.Min[0]), -below(-b.Max[0]), below(b.Min[1]), -below(-b.Max[1])}}.append(t.record[:0])
	t.byPlace.Add(t.curvePlace(b.Center()), t.record)
}

// curvePlace returns a point's distance along a Hilbert curve over the whole layer.
func (t *rtree) curvePlace(p orb.Point) uint64 {
	share := func(axis int) float64 { return (p[axis] - t.whole.Min[axis]) / (t.whole.Max[axis] - t.whole.Min[axis]) }
	return hilbert.Place(share(0), share(1))
}

// A packer writes nodes from the bottom up. It holds one unfinished node for each level.
type packer struct {
	*rtree
	nodeSize           int
	levels             [][]cell
	lastNode           int64
	putNode, putParent func(values ...any)
}

// addIndex makes the layer's R-tree, as the extension gpkg_rtree_index describes it.
func (w *writer) addIndex(t *rtree) {
	name := indexName(w.table, w.geometry)
	w.exec("CREATE VIRTUAL TABLE " + identifier(name) + " USING rtree(id, minx, maxx, miny, maxy)")
	w.exec(`INSERT INTO gpkg_extensions VALUES (?, ?, 'gpkg_rtree_index', 'http://www.geopackage.org/spec120/#extension_rtree', 'write-only')`, w.table, w.geometry)
	insertInto := func(suffix string) func(...any) {
		return w.prepare("INSERT OR REPLACE INTO " + identifier(name+suffix) + " VALUES (?, ?)")
	}
	p := packer{rtree: t, levels: make([][]cell, 1), lastNode: rootNode, putNode: insertInto("_node"), putParent: insertInto("_parent")}
	putRow := insertInto("_rowid")
	if w.err == nil { // the empty root shows what size SQLite has chosen
		w.fail(inScratch(w.tx.QueryRow("SELECT length(data) FROM " + identifier(name+"_node")).Scan(&p.nodeSize)))
	}
	if w.err != nil {
		return
	}
	w.fail(t.byPlace.Each(func(_ uint64, stored []byte) error {
		p.push(0, cellOf(stored))
		return w.err
	}))
	p.finish()
	w.fail(t.byRow.Each(func(row uint64, leaf []byte) error {
		putRow(int64(row), int64(binary.BigEndian.Uint64(leaf)))
		return w.err
	}))
	for _, trigger := range indexTriggers(w.table, w.key, w.geometry) {
		w.exec(trigger)
	}
}

// push adds a cell to a level. A full node is written only when another cell follows, since until then it may be the root.
func (p *packer) push(level int, c cell) {
	if level == len(p.levels) {
		p.levels = append(p.levels, nil)
	}
	if len(p.levels[level]) == (p.nodeSize-nodeHeaderSize)/cellSize {
		p.closeNode(level)
	}
	p.levels[level] = append(p.levels[level], c)
}

func (p *packer) closeNode(level int) {
	p.lastNode++
	parent := cell{id: p.lastNode, box: p.levels[level][0].box}
	for _, c := range p.levels[level] {
		parent.box = [4]float32{min(parent.box[0], c.box[0]), max(parent.box[1], c.box[1]), min(parent.box[2], c.box[2]), max(parent.box[3], c.box[3])}
	}
	p.writeNode(level, parent.id)
	p.push(level+1, parent)
}

func (p *packer) finish() {
	for level := 0; level < len(p.levels)-1; level++ {
		p.closeNode(level)
	}
	p.writeNode(len(p.levels)-1, rootNode)
}

func (p *packer) writeNode(level int, number int64) {
	node := make([]byte, nodeHeaderSize, p.nodeSize)
	if number == rootNode {
		binary.BigEndian.PutUint16(node, uint16(level))
	}
	binary.BigEndian.PutUint16(node[2:], uint16(len(p.levels[level])))
	p.record = binary.BigEndian.AppendUint64(p.record[:0], uint64(number))
	for _, c := range p.levels[level] {
		if node = c.append(node); level == 0 {
			p.byRow.Add(uint64(c.id), p.record)
		} else {
			p.putParent(c.id, number)
		}
	}
	p.putNode(number, node[:p.nodeSize])
	p.levels[level] = p.levels[level][:0]
}
