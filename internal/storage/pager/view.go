package pager

import (
	"errors"
	"fmt"
	"io"
	"time"
)

// A Position is how far a writer's changes are durable: a checkpoint, and so many bytes of its log.
type Position struct {
	Checkpoint uint64
	LogEnd     int64
}

// MaxAnnounced is the modulus of the checkpoint in a position that peers pass on. At a thousand a
// second it would take two years to reach.
const MaxAnnounced = 1 << 36

// Peers are the other processes that have the file open. Blocks never change, so they need to know
// only two things of each other: a reader, how far the writer has committed; and the writer, which
// checkpoints are still being read.
type Peers interface {
	// Size returns the file's present length.
	Size() (int64, error)
	// Writer returns what another process has last announced, if one has the file open for writing.
	Writer() (at Position, isThere bool)
	// Announce tells readers of this writer's position.
	Announce(Position)
	// IsRead reports whether another process is reading a checkpoint, or an earlier one.
	IsRead(checkpoint uint64) bool
}

// alone stands for the peers of a file that has none.
type alone struct{ size int64 }

func (a alone) Size() (int64, error)   { return a.size, nil }
func (alone) Writer() (Position, bool) { return Position{}, false }
func (alone) Announce(Position)        {}
func (alone) IsRead(uint64) bool       { return false }

// A Source is where a store is read from.
type Source struct {
	io.ReaderAt
	Size int64
	// Local says that it is a file on this machine, where a small read is cheap. From any
	// other source a store makes fewer and larger reads, and keeps all that it can.
	Local bool
	Peers Peers // nil if no other process can be at work on it
}

// A View is what is committed in a file, beyond what its store knew.
type View struct {
	// Root is that of a new checkpoint, or nil if it is the same one.
	Root []byte
	// Commits are the payloads of the log's further records, in order.
	Commits [][]byte

	headers   headers
	log       []byte // all of it, up to the end of the last record
	hasWriter bool
}

// Format returns the version of the view's checkpoint.
func (v *View) Format() int { return int(v.headers.chosen.version) }

// Open opens a store for reading. It writes nothing.
func Open(source Source, cacheBytes int64) (*Store, *View, error) {
	s := &Store{source: source.ReaderAt, local: source.Local, peers: source.Peers}
	if s.peers == nil {
		s.peers = alone{source.Size}
	}
	s.cache.init(cacheBytes, source.Size)
	v, err := s.Look()
	if err != nil {
		return nil, nil, err
	}
	s.TakeUp(v)
	return s, v, nil
}

// TakeUp makes a view the state of a store that only reads. A new checkpoint gets a new epoch.
func (s *Store) TakeUp(v *View) {
	s.header, s.newest, s.intact = v.headers.chosen, v.headers.slot, v.headers.intact
	s.log.replayed, s.hasWriter = v.log, v.hasWriter
	if v.Root != nil {
		s.epoch = s.newEpoch()
	}
}

var errMovedOn = errors.New("the writer changes the file faster than it can be opened")

// Look reads what has been committed since the last TakeUp. A writer in another process may
// replace the header, and then overwrite the log, in the midst of that: Look then starts again. The
// caller must keep the writer from reusing the space of any checkpoint that it may find.
func (s *Store) Look() (v *View, err error) {
	const attempts = 200
	for attempt := range attempts {
		at, hasWriter := s.peers.Writer()
		v, err = s.lookOnce(at, hasWriter)
		if s.heldStill(v, err, at) {
			return v, err
		}
		time.Sleep(time.Duration(attempt) * 100 * time.Microsecond)
	}
	return nil, errMovedOn
}

// heldStill reports whether the outcome of lookOnce is the file's, and not the effect of a race.
func (s *Store) heldStill(v *View, err error, before Position) bool {
	if _, isAlone := s.peers.(alone); isAlone || v.hasWriter && err == nil {
		return true
	}
	now, hasWriter := s.peers.Writer()
	if hasWriter || v.hasWriter {
		return hasWriter == v.hasWriter && now.Checkpoint == before.Checkpoint && err != errMovedOn
	}
	again, _ := s.readHeaders(nil) // a writer may have come and gone
	return again == v.headers
}

// lookOnce returns a view even with an error, for heldStill.
func (s *Store) lookOnce(at Position, hasWriter bool) (v *View, err error) {
	v = &View{hasWriter: hasWriter}
	var wanted *uint64
	if hasWriter {
		wanted = &at.Checkpoint
	}
	if v.headers, err = s.readHeaders(wanted); err != nil {
		return v, err
	}
	h := &v.headers.chosen
	if s.epoch == nil || h.sequence != s.header.sequence {
		if v.Root, err = s.readRoot(h); err != nil {
			return v, err
		}
	} else if v.log = s.log.replayed; !hasWriter && !s.hasWriter {
		return v, nil // each writer starts with a checkpoint
	}
	end := h.log.len
	if hasWriter {
		end = min(end, at.LogEnd)
	}
	return v, s.readLog(v, end)
}

func (s *Store) readRoot(h *header) ([]byte, error) {
	size, err := s.peers.Size()
	if err != nil {
		return nil, err
	}
	if size < h.end {
		return nil, Damaged(fmt.Sprintf("the file is cut off: it has %d bytes of %d", size, h.end))
	}
	s.size.Store(max(s.size.Load(), h.end))
	if !s.local {
		if err := s.readPrelude(h.prelude); err != nil {
			return nil, err
		}
	}
	return s.fetch(h.root, nil)
}
