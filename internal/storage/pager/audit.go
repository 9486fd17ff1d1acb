package pager

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
)

// An Audit accounts for every byte of one checkpoint, whose epoch must stay pinned.
type Audit struct {
	store  *Store
	header header
	blocks []Ref
	log    []byte // for Copy
	notes  []string
}

// Audit starts on the last checkpoint. It must not overlap a call of Checkpoint.
func (s *Store) Audit() *Audit {
	a := &Audit{store: s, header: s.header, blocks: []Ref{s.header.root, s.header.free}, notes: s.notes()}
	a.Add(s.header.prelude)
	return a
}

// Add notes a block in use, if ref names one.
func (a *Audit) Add(ref Ref) {
	if !ref.IsZero() {
		a.blocks = append(a.blocks, ref)
	}
}

// Blocks returns how many were added.
func (a *Audit) Blocks() int64 { return int64(len(a.blocks)) }

// Notes describes what is unusual but harmless.
func (a *Audit) Notes() []string { return a.notes }

func (s *Store) notes() (notes []string) {
	if s.header.log.len > 0 && s.file == nil && !s.hasWriter {
		notes = append(notes, "the index was not closed cleanly; its log is read, and is folded in at the next write")
	}
	for i, intact := range s.intact {
		if !intact && !s.hasWriter { // or it was being written
			notes = append(notes, fmt.Sprintf("copy %d of the header is not whole; the other serves, and the next write mends it", i+1))
		}
	}
	return notes
}

// Verify reads each block past the cache, and checks that every byte is in exactly one
// block, or free.
func (a *Audit) Verify(ctx context.Context) error {
	all, err := a.store.readFree(&a.header)
	if err != nil {
		return err
	}
	if a.header.log.len > 0 {
		all = append(all, a.header.log)
	}
	err = a.each(ctx, func(ref Ref, _ []byte) error {
		all = append(all, ref.extent())
		return nil
	})
	if err != nil {
		return err
	}
	slices.SortFunc(all, func(a, b extent) int { return cmp.Compare(a.off, b.off) })
	at := int64(headerSpace)
	for _, e := range append(all, extent{off: a.header.end}) {
		switch {
		case e.off < at:
			return Damaged(fmt.Sprintf("the bytes from %d on have two uses", e.off))
		case e.off > at:
			return Damaged(fmt.Sprintf("bytes %d to %d are neither used nor free", at, e.off))
		}
		at = e.end()
	}
	return nil
}

// each visits the blocks in the file's order.
func (a *Audit) each(ctx context.Context, visit func(Ref, []byte) error) (err error) {
	slices.SortFunc(a.blocks, func(a, b Ref) int { return cmp.Compare(a.Off, b.Off) })
	var data []byte
	for _, ref := range a.blocks {
		if data, err = a.store.Read(ref, data); err != nil {
			return err
		}
		if err := cmp.Or(ctx.Err(), visit(ref, data)); err != nil {
			return err
		}
	}
	return nil
}

// KeepLog makes Copy include the log as far as it is durable now. It must not overlap a call
// of Checkpoint.
func (a *Audit) KeepLog() error {
	if a.store.file == nil {
		a.log = a.store.log.replayed
		return nil
	}
	size := a.store.log.synced.Load()
	if size == 0 {
		return nil
	}
	a.log = make([]byte, size)
	return a.store.readAt(a.log, a.header.log.off)
}

// Copy writes the checkpoint as a file of its own, with each block verified and zeros for
// free space. If no log was kept, the copy is sealed.
func (a *Audit) Copy(ctx context.Context, w io.Writer) error {
	h, log := a.header, a.log
	if len(log) == 0 {
		h.log, log = extent{}, nil
	}
	at, zeros := int64(0), make([]byte, WriteSize)
	writeAt := func(data []byte, off int64) error {
		for ; at < off; at += min(off-at, int64(len(zeros))) {
			if _, err := w.Write(zeros[:min(off-at, int64(len(zeros)))]); err != nil {
				return err
			}
		}
		at += int64(len(data))
		for piece := range slices.Chunk(data, WriteSize) {
			if _, err := w.Write(piece); err != nil {
				return err
			}
		}
		return nil
	}
	for slot := range int64(2) {
		if err := writeAt(h.encode(), slot*slotSpacing); err != nil {
			return err
		}
	}
	afterLog := func(data []byte, off int64) error {
		if log != nil && off > h.log.off {
			if err := writeAt(log, h.log.off); err != nil {
				return err
			}
			log = nil
		}
		return writeAt(data, off)
	}
	if err := a.each(ctx, func(ref Ref, data []byte) error { return afterLog(data, ref.Off) }); err != nil {
		return err
	}
	return afterLog(nil, h.end)
}
