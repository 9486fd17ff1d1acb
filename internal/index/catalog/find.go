package catalog

import "github.com/plumb/plumb/internal/storage/pager"

// A Sweep serves many lookups in one tree. It remembers the way to the last leaf, so that
// ascending keys go down once for each, and it does not crowd the cache with leaves.
// The zero value is ready.
type Sweep struct {
	leaf    *Page
	lo, hi  *Key    // the leaf's range; nil for no limit
	pending []*node // the nodes above it that have pending changes, from the root

	own      Page
	ownBytes []byte
}

// Reset makes the sweep ready for another tree.
func (s *Sweep) Reset() { s.leaf, s.lo, s.hi, s.pending = nil, nil, nil, s.pending[:0] }

func (s *Sweep) covers(key *Key) bool {
	return s.leaf != nil && (s.lo == nil || s.lo.Compare(key) <= 0) && (s.hi == nil || key.Compare(s.hi) < 0)
}

// Find puts the newest record for a key, which may be a tombstone, in r. With a sweep, it is
// valid until the next call.
//
// Cost: the nodes of one path, which stay in the cache, and about one page.
func (t Tree) Find(store *pager.Store, key *Key, sweep *Sweep, r *Record) (found bool, err error) {
	if t.ref.IsZero() {
		return false, nil
	}
	if sweep != nil {
		return sweep.find(store, t, key, r)
	}
	for ; t.height > 0; t.height-- {
		n, err := pager.Load[node](store, t.ref)
		if err != nil {
			return false, err
		}
		if found, err = n.findPending(store, key, r); found || err != nil {
			return found, err
		}
		t.ref = n.children[n.childFor(key)].ref
	}
	return findInPage(store, t.ref, key, r)
}

func findInPage(store *pager.Store, ref pager.Ref, key *Key, r *Record) (found bool, err error) {
	page, err := pager.Load[Page](store, ref)
	return err == nil && page.Find(key, r), err
}

func (n *node) findPending(store *pager.Store, key *Key, r *Record) (found bool, err error) {
	if len(n.pending) == 0 {
		return false, nil
	}
	hash := key.hash()
	for i := len(n.pending) - 1; i >= 0 && !found && err == nil; i-- {
		if n.pending[i].mayHave(key, hash) {
			found, err = findInPage(store, n.pending[i].ref, key, r)
		}
	}
	return found, err
}

func (s *Sweep) find(store *pager.Store, t Tree, key *Key, r *Record) (found bool, err error) {
	if !s.covers(key) {
		if err := s.descend(store, t, key); err != nil {
			return false, err
		}
	}
	for _, n := range s.pending {
		if found, err = n.findPending(store, key, r); found || err != nil {
			return found, err
		}
	}
	return s.leaf.Find(key, r), nil
}

func (s *Sweep) descend(store *pager.Store, t Tree, key *Key) (err error) {
	for s.Reset(); t.height > 0; t.height-- {
		n, err := pager.Load[node](store, t.ref)
		if err != nil {
			return err
		}
		if len(n.pending) > 0 {
			s.pending = append(s.pending, n)
		}
		i := n.childFor(key)
		if t.ref = n.children[i].ref; i > 0 {
			s.lo = &n.children[i].first
		}
		if i+1 < len(n.children) {
			s.hi = &n.children[i+1].first
		}
	}
	s.leaf, err = pager.Sweep(store, t.ref, &s.own, &s.ownBytes)
	return err
}
