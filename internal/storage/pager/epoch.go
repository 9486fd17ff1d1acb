package pager

import "sync/atomic"

// Lanes is how many counters share the pins of an epoch, so that readers on different
// cores do not write to one cache line.
const Lanes = 16

// An Epoch is the life of one checkpoint. While it is pinned, no block of that checkpoint
// or a later one is overwritten.
type Epoch struct {
	pins [Lanes]struct {
		atomic.Int64
		_ [56]byte
	}
	checkpoint uint64   // its sequence
	retired    []extent // blocks that the next checkpoint dropped
}

func (s *Store) newEpoch() *Epoch { return &Epoch{checkpoint: s.header.sequence} }

// Checkpoint returns the number of the epoch's checkpoint.
func (e *Epoch) Checkpoint() uint64 { return e.checkpoint }

// Epoch returns the epoch of the last checkpoint. It must not overlap a call of Checkpoint or TakeUp.
func (s *Store) Epoch() *Epoch { return s.epoch }

// Pin holds the epoch. It counts only if the epoch is found to be still current afterwards,
// or was already pinned on the same lane.
func (e *Epoch) Pin(lane int) { e.pins[lane].Add(1) }

func (e *Epoch) Unpin(lane int) { e.pins[lane].Add(-1) }

// IsIdle reports whether no one in this process has it pinned.
func (e *Epoch) IsIdle() bool {
	for i := range e.pins {
		if e.pins[i].Load() != 0 {
			return false
		}
	}
	return true
}
