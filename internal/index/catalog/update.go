package catalog

import (
	"slices"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A writer changes the tree, by copying.
type writer struct {
	*cellblock.Env
	page []byte
	open []Record // memory for rewriteLeaves
}

// Apply returns the tree with changes made, which are in key order and have each key once.
// It frees the blocks that it replaces, and may alter changes.
func (t Tree) Apply(env *cellblock.Env, changes []Record) Tree {
	if len(changes) == 0 {
		return t
	}
	w := &writer{Env: env}
	for i := 0; i < len(changes) && !env.Failed(); i++ {
		changes[i], env.Err = Externalize(env.Store, env.Shape, changes[i])
	}
	if t.height == 0 {
		return w.root(w.rewriteLeaves(&node{children: []child{{ref: t.ref}}}, changes), 0)
	}
	return w.root(w.push(child{ref: t.ref}, t.height, changes), t.height)
}

// root puts nodes over a row of subtrees until there is one.
func (w *writer) root(row []child, height int) Tree {
	for ; len(row) > 1; height++ {
		row = w.writeNodes(row)
	}
	if len(row) == 0 {
		return Tree{}
	}
	return Tree{row[0].ref, height}
}

// take removes a page from the file.
func (w *writer) take(ref pager.Ref) *Page {
	page, err := loadPage(w.Store, ref)
	w.Fail(err)
	w.Store.Free(ref)
	return page
}

func (w *writer) drop(r Record) {
	for _, ref := range r.blocks() {
		w.Store.Free(ref)
	}
}

// push adds changes to a node, and returns what takes its place.
func (w *writer) push(c child, height int, changes []Record) []child {
	if len(changes) == 0 {
		return []child{c}
	}
	stored := cellblock.Open[node](w.Env, c.ref)
	if stored == nil {
		return nil
	}
	w.Store.Free(c.ref)
	n, size := &node{slices.Clone(stored.pending), stored.children}, SizeOf(changes)
	if last := len(n.pending) - 1; last >= 0 && int(n.pending[last].ref.Len)+size <= PageSize(w.Shape) {
		changes, n.pending = w.takePending(n.pending[last:], changes), n.pending[:last]
	}
	pages := w.paginate(changes)
	if n.hasRoomFor(w.Shape, &c.first, pages) {
		for _, records := range pages {
			n.pending = append(n.pending, pendingPage{records[0].Key, records[len(records)-1].Key, w.writePage(records), newFilter(records)})
		}
		return []child{{c.first, cellblock.Save[node](w.Env, n.encode())}}
	}
	changes = w.takePending(n.pending, changes)
	var children []child
	if height == 1 {
		children = w.rewriteLeaves(n, changes)
	}
	for i := 0; height > 1 && i < len(n.children); i++ {
		var own []Record
		own, changes = n.share(i, changes)
		children = append(children, w.push(n.children[i], height-1, own)...)
	}
	row := w.writeNodes(children)
	if len(row) > 0 {
		row[0].first = c.first
	}
	return row
}

// takePending removes pages from the file, and returns their records with newer ones laid over them.
func (w *writer) takePending(pending []pendingPage, newer []Record) []Record {
	pages := make([]*Page, len(pending))
	for i := range pending {
		pages[i] = w.take(pending[i].ref)
	}
	return Overlay(pages, newer, w.drop)
}

// rewriteLeaves applies changes to a node's leaves. Neighbours that change are packed
// together, and a remnant takes in the next leaf, so pages stay well filled.
func (w *writer) rewriteLeaves(n *node, changes []Record) (leaves []child) {
	open := w.open[:0]
	defer func() { w.open = open }()
	write := func(records []Record) {
		key := records[0].Key
		key.text = slices.Clone(key.text)
		leaves = append(leaves, child{key, w.writePage(records)})
	}
	finish := func() {
		for _, records := range w.paginate(open) {
			write(records)
		}
		open = open[:0]
	}
	for i, c := range n.children {
		var own []Record
		own, changes = n.share(i, changes)
		if len(own) == 0 && (len(open) == 0 || SizeOf(open) >= PageSize(w.Shape)/2) {
			finish()
			leaves = append(leaves, c)
			continue
		}
		open = slices.DeleteFunc(w.take(c.ref).appendMerged(open, own, w.drop), func(r Record) bool { return r.Dead })
		rest := open
		for size := SizeOf(rest); size > 2*PageSize(w.Shape); { // the last two are to share what is left evenly
			full := rest[:countWithin(rest, PageSize(w.Shape))]
			write(full)
			rest, size = rest[len(full):], size-SizeOf(full)
		}
		open = open[:copy(open, rest)]
	}
	finish()
	return leaves
}

// paginate cuts records into the fewest pages, about evenly.
func (w *writer) paginate(records []Record) (pages [][]Record) {
	for left := SizeOf(records); len(records) > 0; {
		page := records[:countWithin(records, left/((left+PageSize(w.Shape)-1)/PageSize(w.Shape)))]
		pages, records, left = append(pages, page), records[len(page):], left-SizeOf(page)
	}
	return pages
}

// countWithin returns how many of the first records it takes to reach a size, or all.
func countWithin(records []Record, size int) (n int) {
	for ; n < len(records) && size > 0; n++ {
		size -= records[n].Size()
	}
	return n
}

func (w *writer) writePage(records []Record) pager.Ref {
	if w.Fail(w.Context.Err()); w.Failed() {
		return pager.Ref{}
	}
	w.page = appendPage(w.page, records)
	ref, err := w.Store.Write(w.page)
	w.Fail(err)
	return ref
}

// writeNodes writes children as one node, or as several if they are too many.
func (w *writer) writeNodes(children []child) (row []child) {
	byCount := (len(children) + fanOut(w.Shape) - 1) / fanOut(w.Shape)
	byBytes := min((keyBytes(children)+keyRoom(w.Shape)-1)/keyRoom(w.Shape), len(children)/fewChildren)
	for n := max(byCount, byBytes); n > 0; n-- {
		size := len(children) / n
		row, children = append(row, w.writeNode(children[:size])), children[size:]
	}
	return row
}

func (w *writer) writeNode(children []child) child {
	return child{children[0].first, cellblock.Save[node](w.Env, (&node{children: children}).encode())}
}

// A Builder makes a tree from records that come in key order, in O(height) pages of memory.
type Builder struct {
	w       writer
	arena   cellblock.Arena
	records []Record
	size    int
	levels  [][]child // subtrees that have no parent yet, leaves first
}

func NewBuilder(env *cellblock.Env) *Builder { return &Builder{w: writer{Env: env}} }

// Add copies in a record, which has been through Externalize.
func (b *Builder) Add(r *Record) {
	if b.size+r.Size()+8 > PageSize(b.w.Shape) {
		b.endPage()
	}
	b.records, b.size = append(b.records, Record{}), b.size+r.Size()
	own := &b.records[len(b.records)-1]
	own.Key.text, own.Key.head, own.Key.space = slices.Clone(r.Key.text), r.Key.head, r.Key.space
	own.Value, own.External = b.arena.Copy(r.Value), r.External
}

func (b *Builder) endPage() {
	if len(b.records) > 0 {
		b.add(0, child{b.records[0].Key, b.w.writePage(b.records)})
		b.records, b.size = b.records[:0], 0
	}
}

func (b *Builder) add(level int, c child) {
	if level == len(b.levels) {
		b.levels = append(b.levels, nil)
	}
	if row := b.levels[level]; len(row) == fanOut(b.w.Shape) || len(row) >= fewChildren && keyBytes(row)+len(c.first.text) > keyRoom(b.w.Shape) {
		b.raise(level)
	}
	b.levels[level] = append(b.levels[level], c)
}

func (b *Builder) raise(level int) {
	b.add(level+1, b.w.writeNode(b.levels[level]))
	b.levels[level] = b.levels[level][:0]
}

// Finish returns the tree.
func (b *Builder) Finish() Tree {
	if b.endPage(); len(b.levels) == 0 {
		return Tree{}
	}
	for level := 0; level < len(b.levels)-1; level++ {
		b.raise(level)
	}
	return b.w.root(b.levels[len(b.levels)-1], len(b.levels)-1)
}
