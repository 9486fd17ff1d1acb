// Package catalog maps a feature's id to its properties and its geometry. It is a B^ε-tree
// of small pages, since a lookup wants one record: each node keeps pages of pending changes,
// and a Bloom filter for each, so that a lookup seldom reads more than its leaf.
package catalog

import (
	"slices"
	"unsafe"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/wire"
)

// PageSize and the other sizes follow the index's block, so that small blocks make this tree deep too.
func PageSize(s cellblock.Shape) int { return int(min(s.Block/8, 4<<10)) }

func fanOut(s cellblock.Shape) int     { return int(min(s.Block>>10, 64)) }
func maxPending(s cellblock.Shape) int { return max(fewPending, fanOut(s)/2) } // pages

// A node is rewritten for each page that joins it, so long ids must not make it large. The texts of
// its children's keys keep to about keyRoom bytes, and so do those of its pending pages. But a node may
// always have a few of both.
func keyRoom(s cellblock.Shape) int { return 2 * PageSize(s) }

const fewChildren, fewPending = 4, 2

func keyBytes(children []child) (bytes int) {
	for i := range children {
		bytes += len(children[i].first.text)
	}
	return bytes
}

// hasRoomFor reports whether more pages may wait in the node, which starts at a key.
func (n *node) hasRoomFor(s cellblock.Shape, first *Key, pages [][]Record) bool {
	count, bytes := len(n.pending)+len(pages), 0
	for i := range n.pending {
		bytes += len(n.pending[i].first.text) + len(n.pending[i].last.text)
	}
	for _, records := range pages {
		bytes += len(records[0].Key.text) + len(records[len(records)-1].Key.text)
	}
	return count <= fewPending || count <= pendingLimit(s, first) && bytes <= keyRoom(s)
}

// pendingLimit is how many pages may wait in the node that starts at a key. Changes that are spread
// evenly would fill all nodes at the same moment, and one commit would rewrite the whole tree. So
// the limit goes by the key's hash, from a third of maxPending to all of it.
func pendingLimit(s cellblock.Shape, first *Key) int {
	least := max(fewPending, maxPending(s)/3)
	return least + int(first.hash()%uint64(maxPending(s)-least+1))
}

// A Tree is the root. The zero value is empty.
type Tree struct {
	ref    pager.Ref // a page if height is 0, else a node
	height int
}

type node struct {
	pending  []pendingPage // oldest first; all newer than what is under the node
	children []child
}

// A child has the keys from first up to the next child's. The first child also has those before.
type child struct {
	first Key
	ref   pager.Ref
}

type pendingPage struct {
	first, last Key
	ref         pager.Ref
	filter      filter
}

// A filter is a Bloom filter of 16 bits and 4 probes a key: about one false pass in 400.
type filter []byte

func (k *Key) hash() uint64 {
	h := k.head ^ uint64(k.space)<<56
	for _, b := range k.text {
		h = (h ^ uint64(b)) * 0x100000001B3
	}
	h = (h ^ h>>32) * 0x9E3779B97F4A7C15
	h = (h ^ h>>29) * 0xBF58476D1CE4E5B9
	return h ^ h>>32
}

func (f filter) bit(hash uint64, probe int) (at int, mask byte) {
	i := int(hash>>(16*probe)&0xFFFF) * len(f) * 8 >> 16
	return i / 8, 1 << (i % 8)
}

func newFilter(records []Record) filter {
	f := make(filter, 2*len(records))
	for i := range records {
		for hash, probe := records[i].Key.hash(), 0; probe < 4; probe++ {
			at, mask := f.bit(hash, probe)
			f[at] |= mask
		}
	}
	return f
}

// mayHave takes the key's hash too, since a lookup asks many pages.
func (p *pendingPage) mayHave(key *Key, hash uint64) bool {
	for probe := range 4 {
		if at, mask := p.filter.bit(hash, probe); p.filter[at]&mask == 0 {
			return false
		}
	}
	return key.Compare(&p.first) >= 0 && key.Compare(&p.last) <= 0
}

func (n *node) childFor(key *Key) int {
	lo, hi := 1, len(n.children)
	for lo < hi {
		if mid := (lo + hi) / 2; n.children[mid].first.Compare(key) <= 0 {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo - 1
}

// share returns the records, of some in key order, that go to child i, and those after them.
func (n *node) share(i int, records []Record) (own, rest []Record) {
	end := len(records)
	if i+1 < len(n.children) {
		end, _ = slices.BinarySearchFunc(records, &n.children[i+1].first, func(r Record, k *Key) int { return r.Key.Compare(k) })
	}
	return records[:end:end], records[end:]
}

// loadPage reads past the cache. It returns nil for the zero ref.
func loadPage(store *pager.Store, ref pager.Ref) (*Page, error) {
	if ref.IsZero() {
		return nil, nil
	}
	if page, ok := store.Cached(ref).(*Page); ok {
		return page, nil
	}
	data, err := store.Read(ref, nil)
	if err != nil {
		return nil, err
	}
	var page Page
	if _, ok := page.Decode(data); !ok {
		return nil, ref.Damaged("its content is malformed")
	}
	return &page, nil
}

func (t Tree) Encode(w *wire.Writer) {
	t.ref.Encode(w)
	w.Byte(byte(t.height))
}

func DecodeTree(r *wire.Reader) Tree { return Tree{pager.DecodeRef(r), int(r.Byte())} }

func (n *node) encode() []byte {
	var w wire.Writer
	w.Count(len(n.pending))
	for _, p := range n.pending {
		p.first.encode(&w)
		p.last.encode(&w)
		p.ref.Encode(&w)
		w.Bytes(p.filter)
	}
	w.Count(len(n.children))
	for _, c := range n.children {
		c.first.encode(&w)
		c.ref.Encode(&w)
	}
	return w
}

// Decode implements pager.Block.
func (n *node) Decode(data []byte) (int, bool) {
	r := wire.NewReader(data)
	n.pending = make([]pendingPage, r.Count())
	for i := range n.pending {
		if n.pending[i] = (pendingPage{decodeKey(&r), decodeKey(&r), pager.DecodeRef(&r), r.Bytes()}); len(n.pending[i].filter) == 0 {
			r.Fail()
		}
	}
	n.children = make([]child, r.Count())
	for i := range n.children {
		n.children[i] = child{decodeKey(&r), pager.DecodeRef(&r)}
	}
	footprint := cap(data) + len(n.pending)*int(unsafe.Sizeof(pendingPage{})) + len(n.children)*int(unsafe.Sizeof(child{}))
	return footprint, r.Done() && len(n.children) > 0
}

// Heads takes a census of the nodes that lead to properties, which a share of all lookups need.
func (t Tree) Heads(env *cellblock.Env, share float64, visit cellblock.Census) {
	if t.height == 0 {
		return
	}
	visit(t.ref, share)
	if n := cellblock.Open[node](env, t.ref); n != nil {
		children := n.children[:1]
		for len(children) < len(n.children) && n.children[len(children)].first.Shelf() == Properties {
			children = n.children[:len(children)+1]
		}
		for _, c := range children {
			Tree{c.ref, t.height - 1}.Heads(env, share/float64(len(children)), visit)
		}
	}
}
