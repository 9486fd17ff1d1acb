package catalog

import (
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A Backlog is records that are newer than a tree's, and wait to enter it. They are one large
// page, which is held in memory, so storing them takes one write and finding one takes no read.
// The zero value is empty.
type Backlog struct {
	page *Page
	ref  pager.Ref // zero until it is stored
}

// NewBacklog returns one that is in no file yet, of one or more records in key order.
func NewBacklog(records []Record) Backlog { return Backlog{page: NewPage(records)} }

// Len returns the number of records.
func (b Backlog) Len() int { return b.page.Len() }

// Page returns all the records, or nil if there are none.
func (b Backlog) Page() *Page { return b.page }

// Find is Page.Find.
func (b Backlog) Find(key *Key, r *Record) bool { return b.page != nil && b.page.Find(key, r) }

// Records returns the records from a place on, until they have some size or there are no more.
func (b Backlog) Records(from int, size int64) (records []Record) {
	if from < b.Len() {
		all := int64(b.page.Size())
		records = make([]Record, 0, min(int64(b.Len()-from), 1+min(size, all)*int64(b.Len())/all*9/8))
	}
	for ; from < b.Len() && size > 0; from++ {
		records = append(records, Record{})
		r := &records[len(records)-1]
		b.page.record(from, r)
		size -= int64(r.Size())
	}
	return records
}

// Stored returns the backlog with a block of its own in the file, unless it is empty.
func (b Backlog) Stored(store *pager.Store) (_ Backlog, err error) {
	if b.page != nil && b.ref.IsZero() {
		b.ref, err = store.Write(b.page.data)
	}
	return b, err
}

// Ref names the backlog's block, if it has one.
func (b Backlog) Ref() pager.Ref { return b.ref }

// LoadBacklog reads one that was stored. The zero ref gives the empty one.
func LoadBacklog(store *pager.Store, ref pager.Ref) (Backlog, error) {
	page, err := loadPage(store, ref)
	return Backlog{page, ref}, err
}

// Check is Tree.Check for a backlog that is stored.
func (b Backlog) Check(env *cellblock.Env, visit func(pager.Ref)) {
	checkPage(env, b.ref, nil, nil, visit, func(r *Record) { env.Require(!r.External, b.ref, "a waiting value is not in its page") })
}
