package catalog

import (
	"slices"
	"sort"

	"github.com/plumb/plumb/internal/storage/pager"
)

// Scan yields the live records from a key to the end of its shelf, in key order, until yield returns
// false. Some newer pages, oldest first, are laid over the tree; any may be nil.
//
// Cost: before the key it reads only the path to it, and it reads pages past the cache. The newer pages
// take no memory, however large they are.
func (t Tree) Scan(store *pager.Store, from Key, newer []*Page, yield func(Record) bool) error {
	over := startLayers(newer, &from)
	if len(over) == 0 {
		_, err := t.scan(store, &from, nil, yield)
		return err
	}
	passNewer := func() bool {
		r := over.take()
		return r.Dead || yield(r)
	}
	more, err := t.scan(store, &from, nil, func(r Record) bool {
		for len(over) > 0 {
			order := over[0].Key.Compare(&r.Key)
			if order > 0 {
				break
			}
			if goOn := passNewer(); !goOn || order == 0 {
				return goOn
			}
		}
		return yield(r)
	})
	for more && len(over) > 0 {
		more = passNewer()
	}
	return err
}

// A layer is a page at its next record.
type layer struct {
	Record
	page      *Page
	next, age int
}

// layers are those that have records left on one shelf: by their next key, and the newest first.
type layers []*layer

func startLayers(pages []*Page, from *Key) (all layers) {
	for i, p := range pages {
		l := &layer{page: p, age: -i}
		l.next = sort.Search(p.Len(), func(i int) bool {
			p.record(i, &l.Record)
			return l.Key.Compare(from) >= 0
		})
		all.advance(l, from.Shelf())
	}
	return all
}

// advance moves a layer on, and gives it its place among the others if it is still on the shelf.
func (all *layers) advance(l *layer, shelf Shelf) {
	if l.next == l.page.Len() {
		return
	}
	l.page.record(l.next, &l.Record)
	if l.next++; l.Key.Shelf() != shelf {
		return
	}
	place := sort.Search(len(*all), func(i int) bool {
		order := l.Key.Compare(&(*all)[i].Key)
		return order < 0 || order == 0 && l.age < (*all)[i].age
	})
	*all = slices.Insert(*all, place, l)
}

// take returns the newest record for the least key, and passes over the older ones.
func (all *layers) take() Record {
	r := (*all)[0].Record
	for len(*all) > 0 && (*all)[0].Key.Compare(&r.Key) == 0 {
		l := (*all)[0]
		*all = slices.Delete(*all, 0, 1)
		all.advance(l, r.Key.Shelf())
	}
	return r
}

// scan is Scan with newer records, in key order. It reports whether yield wants more.
func (t Tree) scan(store *pager.Store, from *Key, newer []Record, yield func(Record) bool) (more bool, err error) {
	shelf := from.Shelf()
	if t.height == 0 {
		page, err := loadPage(store, t.ref)
		if err != nil {
			return false, err
		}
		return page.scan(from, newer, yield), nil
	}
	n, err := pager.Load[node](store, t.ref)
	if err != nil {
		return false, err
	}
	pages := make([]*Page, len(n.pending))
	for i := range pages {
		if pages[i], err = loadPage(store, n.pending[i].ref); err != nil {
			return false, err
		}
	}
	newer = Overlay(pages, newer, nil)
	for i, c := range n.children {
		var own []Record
		own, newer = n.share(i, newer)
		if i > 0 && c.first.Shelf() > shelf || i+1 < len(n.children) && n.children[i+1].first.Compare(from) <= 0 {
			continue
		}
		if more, err := (Tree{c.ref, t.height - 1}).scan(store, from, own, yield); !more {
			return false, err
		}
	}
	return true, nil
}

// scan is Tree.scan for a leaf, which may be nil.
func (p *Page) scan(from *Key, newer []Record, yield func(Record) bool) (more bool) {
	shelf := from.Shelf()
	pass := func(r *Record) bool { return r.Dead || r.Key.Shelf() != shelf || r.Key.Compare(from) < 0 || yield(*r) }
	if p != nil && len(newer) == 0 { // the usual leaf needs no list of its records
		var r Record
		for i := range p.n {
			if p.record(i, &r); !pass(&r) {
				return false
			}
		}
		return true
	}
	return !slices.ContainsFunc(Overlay([]*Page{p}, newer, nil), func(r Record) bool { return !pass(&r) })
}
