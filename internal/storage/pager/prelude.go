package pager

import (
	"github.com/plumb/plumb/internal/storage/wire"
)

// The prelude is one block with copies of the root and of the small blocks that most lookups
// pass through. A reader over a network fetches it as it opens, and so saves a round trip for each.
//
// A copy serves only for the very Ref that it was made from. So later changes leave the prelude
// harmless, and of use for as long as some of its blocks last.

// PreludeRoom returns how many bytes of blocks a prelude may hold: few enough to add little to
// the file, and to take about as long to fetch as a round trip or two.
func (s *Store) PreludeRoom() int64 { return min(s.Size()/32, 1<<20) }

// PlanPrelude makes the next checkpoint replace the prelude by one of these blocks.
func (s *Store) PlanPrelude(refs []Ref) { s.nextPrelude = append([]Ref{}, refs...) }

// writePrelude returns the prelude for a checkpoint with the given root.
func (s *Store) writePrelude(root Ref) (Ref, error) {
	refs := s.nextPrelude
	s.nextPrelude = nil
	if refs == nil {
		return s.header.prelude, nil
	}
	s.Free(s.header.prelude)
	if len(refs) == 0 {
		return Ref{}, nil
	}
	var w wire.Writer
	var data []byte
	for _, ref := range append(refs, root) {
		var err error
		if data, err = s.Read(ref, data); err != nil {
			return Ref{}, err
		}
		ref.Encode(&w)
		w = append(w, data...)
	}
	return s.Write(w)
}

func (s *Store) readPrelude(prelude Ref) error {
	if prelude.IsZero() {
		return nil
	}
	data, err := s.Read(prelude, nil)
	if err != nil {
		return err
	}
	s.prelude = map[Ref][]byte{}
	r := wire.NewReader(data)
	for r.Left() > 0 {
		ref := DecodeRef(&r)
		s.prelude[ref] = r.Take(int(ref.Len))
	}
	if !r.Done() {
		return prelude.Damaged("its content is malformed")
	}
	return nil
}

// fetch is Read that looks in the prelude first. The caller must not change the bytes.
func (s *Store) fetch(ref Ref, buf []byte) ([]byte, error) {
	if data, ok := s.prelude[ref]; ok && Checksum(data) == ref.Sum {
		return data, nil
	}
	return s.Read(ref, buf)
}
