package pager

import (
	"maps"
	"slices"
)

// Work aside is long work that goes on a little at a time, between other transactions and across
// checkpoints, and whose result may never be wanted. Until it is adopted, the blocks that it has
// freed stay in use, and each checkpoint lists the blocks that it has written as free. So a crash
// or a Rollback simply forgets it.
type aside struct {
	isRunning bool
	written   map[int64]extent // by offset
	freed     []Ref
	listed    []extent // what was written when the last checkpoint was made
}

// WorkAside calls work, whose writes and frees count only once Adopt is called. It must be in a
// transaction, and nothing else may write meanwhile.
func (s *Store) WorkAside(work func()) {
	if s.aside.written == nil {
		s.aside.written = map[int64]extent{}
	}
	s.aside.isRunning = true
	defer func() { s.aside.isRunning = false }()
	work()
}

// Adopt makes the work aside so far a part of the transaction.
func (s *Store) Adopt() {
	for _, ref := range s.aside.freed {
		s.Free(ref)
	}
	s.aside.written, s.aside.freed = nil, nil
}

// Abandon frees what the work aside has written, and keeps what it has freed.
func (s *Store) Abandon() {
	for _, e := range s.aside.extents() {
		s.Free(Ref{Off: e.off, Len: uint32(e.len)})
	}
	s.aside.written, s.aside.freed = nil, nil
}

func (a *aside) extents() []extent { return slices.Collect(maps.Values(a.written)) }

func (a *aside) noteWrite(e extent) {
	if a.isRunning {
		a.written[e.off] = e
	}
}

// putsOffFree reports whether a block must stay in use until Adopt.
func (a *aside) putsOffFree(ref Ref) bool {
	if !a.isRunning {
		return false
	}
	if _, own := a.written[ref.Off]; own {
		delete(a.written, ref.Off)
		return false
	}
	a.freed = append(a.freed, ref)
	return true
}
