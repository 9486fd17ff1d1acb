package pager

import (
	"math"
	"math/rand/v2"
)

// Create starts a store in an empty file. It is no index until its first Checkpoint.
func Create(file File, cacheBytes int64) *Store {
	s := &Store{source: file, file: file, local: true, peers: alone{}, epoch: new(Epoch), intact: [2]bool{true, true}}
	s.cache.init(cacheBytes, cacheBytes)
	s.space.begin(nil, headerSpace)
	return s
}

// StartWriting lets a store write to the file that it was opened from, which has size bytes.
// If it has a log, the caller must replay that and Checkpoint before it appends.
func (s *Store) StartWriting(file File, size int64) error {
	free, err := s.readFree(&s.header)
	if err != nil {
		return err
	}
	s.file = file
	s.log.replayed = nil
	s.log.synced.Store(s.header.log.len) // any of it may be in use
	s.peers.Announce(Position{s.header.sequence, s.header.log.len})
	// Other processes may still be reading earlier checkpoints, whose blocks this one lists as free.
	s.space.begin(nil, s.header.end)
	s.departed = []*Epoch{{checkpoint: s.header.sequence - 1, retired: free}}
	// A killed writer may have left the newest header unsynced, and the other one older.
	// Both must be this one, durably, before space that the older one uses is written.
	if err := s.sync(); err != nil {
		return err
	}
	if err := s.writeHeader(&s.header, 1-s.newest); err != nil {
		return err
	}
	s.intact = [2]bool{true, true}
	if size > s.header.end { // left by a transaction that was killed
		return file.Truncate(s.header.end)
	}
	return nil
}

// IsWriting reports whether StartWriting has been called, or the store was created.
func (s *Store) IsWriting() bool { return s.file != nil }

// readFree returns the free space of a checkpoint. The stored list cannot leave out its own
// block, or the log's, which is chosen after it.
func (s *Store) readFree(h *header) ([]extent, error) {
	data, err := s.Read(h.free, nil)
	if err != nil {
		return nil, err
	}
	free, ok := decodeExtents(data)
	if !ok {
		return nil, h.free.Damaged("the list of free space is malformed")
	}
	for _, used := range [...]extent{h.free.extent(), h.log, {h.end, math.MaxInt64 - h.end}} {
		free = without(free, used)
	}
	return free, nil
}

// Begin starts a transaction that may write and free blocks, or goes on with one. Checkpoint or
// Rollback ends it. No reader may still be able to pin an epoch before the current one.
func (s *Store) Begin() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.departed) > 0 && s.departed[0].IsIdle() && !s.peers.IsRead(s.departed[0].checkpoint) {
		s.space.reclaim(s.departed[0].retired)
		s.departed = s.departed[1:]
	}
}

// Rollback forgets all that was written and freed since the last checkpoint, and all work aside.
func (s *Store) Rollback() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.out, s.nextPrelude = s.out[:0], nil
	s.outEnd.Store(0)
	s.space.begin(coalesce(append(s.space.usable, s.aside.listed...)), s.space.baseEnd)
	s.aside = aside{}
	s.size.Store(s.space.end)
	if s.Broken() == nil { // else a header that names the new blocks may have landed
		_ = s.file.Truncate(s.space.end) // only to give space back
	}
}

// Checkpoint makes root, and all blocks written so far, the state of the file, with an
// empty log of logSize bytes. With no log the file is sealed: all of it is then covered by
// checksums that the header leads to. After an error the caller must Rollback.
func (s *Store) Checkpoint(root []byte, logSize int64) error {
	next, err := s.writeRoot(root, aligned(logSize))
	if err != nil {
		return err
	}
	// A crash here leaves the old checkpoint and its log, which nothing has overwritten.
	if err := s.sync(); err != nil {
		return err
	}
	// A crash here leaves the first copy old, new or torn. If it is torn, the second is old.
	if err := s.writeHeader(&next, 0); err != nil {
		_ = s.writeAt(s.header.encode(), 0) // so that a change that failed is unlikely to appear
		return err
	}
	// The change is durable. Once the second copy is too, damage to either cannot bring the
	// old state back, and its blocks may be reused. A failure stops only later changes.
	s.peers.Announce(Position{Checkpoint: next.sequence})
	_ = s.writeHeader(&next, 1)

	s.mu.Lock()
	defer s.mu.Unlock()
	s.header = next
	s.log.reset()
	s.aside.listed = s.aside.extents()
	s.epoch.retired = s.space.retired
	s.departed, s.epoch = append(s.departed, s.epoch), s.newEpoch()
	s.space.begin(s.space.free(), s.space.end)
	return nil
}

// writeRoot writes all that a header names, and returns that header.
func (s *Store) writeRoot(root []byte, logSize int64) (h header, err error) {
	h = header{version: Version, sequence: s.header.sequence + 1, log: s.header.log, salt: rand.Uint64()}
	s.Free(s.header.root)
	s.Free(s.header.free)
	if h.root, err = s.Write(root); err != nil {
		return h, err
	}
	if h.prelude, err = s.writePrelude(h.root); err != nil {
		return h, err
	}
	if h.log.len != logSize {
		s.space.retired, h.log = append(s.space.retired, h.log), extent{}
		if logSize > 0 {
			h.log = extent{s.space.allocate(logSize), logSize}
		}
	}
	// What waits for a reader is listed as free. The next writer looks for readers again.
	others := [][]extent{s.space.retired, s.aside.extents(), {h.log}}
	for _, e := range s.departed {
		others = append(others, e.retired)
	}
	if h.free, err = s.Write(encodeExtents(s.space.free(others...))); err != nil {
		return h, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.drain(); err != nil {
		return h, err
	}
	h.end = s.space.end
	s.size.Store(h.end)
	return h, s.file.Truncate(h.end)
}

// Trim cuts free space off the end of a sealed file, if there is much and no one may be reading it.
// The store must not be used afterwards.
func (s *Store) Trim() error {
	free, err := s.readFree(&s.header)
	if err != nil || len(free) == 0 {
		return err
	}
	tail := free[len(free)-1]
	if tail.end() != s.header.end || tail.len < s.header.end/16 || s.peers.IsRead(s.header.sequence-1) {
		return nil
	}
	s.header.sequence++
	s.header.end = tail.off
	for slot := range 2 {
		if err := s.writeHeader(&s.header, slot); err != nil {
			return err
		}
		s.peers.Announce(Position{Checkpoint: s.header.sequence})
	}
	return s.file.Truncate(s.header.end)
}
