package pager

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"sync/atomic"

	"github.com/plumb/plumb/internal/storage/wire"
)

// MaxLog is the largest log. A reader of a crashed file holds its content in memory.
const MaxLog = 4 << 20

// A record is: salt, checksum of the rest, own position, bytes known durable, length, payload.
const recordHeader = 8 + 4*4

// logTail is where the log stands. Append and SyncLog may run at the same time.
type logTail struct {
	written, synced atomic.Int64
	replayed        []byte // a reader's copy, since a writer in another process may overwrite the log
}

func (l *logTail) reset() {
	l.written.Store(0)
	l.synced.Store(0)
}

// LogSize returns the log's capacity, which is zero in a sealed file.
func (s *Store) LogSize() int64 { return s.header.log.len }

// LogFits reports whether Append has room for a payload of n bytes.
func (s *Store) LogFits(n int) bool {
	return s.log.written.Load()+recordHeader+int64(n) <= s.header.log.len
}

// Append writes a record that fits, and returns the position that SyncLog must reach for
// it to be durable. After an error the log is as it was.
func (s *Store) Append(payload []byte) (end int64, err error) {
	at := s.log.written.Load()
	w := make(wire.Writer, 0, recordHeader+len(payload))
	w.Uint64(s.header.salt)
	for _, v := range [...]int64{0, at, s.log.synced.Load(), int64(len(payload))} {
		w.Uint32(uint32(v))
	}
	w = append(w, payload...)
	binary.LittleEndian.PutUint32(w[8:], Checksum(w[12:]))
	if err := s.writeAt(w, s.header.log.off+at); err != nil {
		s.cancelRecord(at)
		return 0, err
	}
	return s.log.written.Add(int64(len(w))), nil
}

// cancelRecord tries to keep a change that failed from appearing after a restart.
func (s *Store) cancelRecord(at int64) { _ = s.writeAt(make([]byte, 8), s.header.log.off+at) }

// SyncLog makes the records that end at or before end durable. Calls must not overlap
// each other or a Checkpoint.
func (s *Store) SyncLog(end int64) error {
	if err := s.sync(); err != nil {
		s.cancelRecord(s.log.synced.Load())
		return err
	}
	s.log.synced.Store(end)
	s.peers.Announce(Position{s.header.sequence, end})
	return nil
}

func recordAt(log []byte, at int, wantedSalt uint64) (payload []byte, synced int, ok bool) {
	r := wire.NewReader(log[at:])
	salt, sum, position := r.Uint64(), r.Uint32(), r.Uint32()
	synced = int(r.Uint32())
	payload = r.Take(int(r.Uint32() & (2*MaxLog - 1)))
	ok = !r.Failed() && salt == wantedSalt && int(position) == at && sum == Checksum(log[at+12:at+recordHeader+len(payload)])
	return payload, synced, ok
}

// readLog adds to a view the whole records from the end of its log up to a limit. A bad record is
// a torn write and ends the log, unless a later one, or a limit short of the log's capacity, shows
// that it had been durable.
func (s *Store) readLog(v *View, limit int64) error {
	h, end := &v.headers.chosen, len(v.log)
	if limit <= int64(end) {
		return nil
	}
	log := append(v.log, make([]byte, limit-int64(end))...)
	if err := s.readAt(log[end:], h.log.off+int64(end)); err != nil {
		return err
	}
	for {
		payload, _, ok := recordAt(log, end, h.salt)
		if !ok {
			break
		}
		v.Commits, end = append(v.Commits, payload), end+recordHeader+len(payload)
	}
	v.log = log[:end]
	if limit < h.log.len && int64(end) < limit || wasDurable(log, end, h.salt) {
		return Damaged(fmt.Sprintf("the log's record at byte %d was committed, and is no longer whole", h.log.off+int64(end)))
	}
	return nil
}

// wasDurable reports whether a later record says that the log was synced past a place.
func wasDurable(log []byte, place int, salt uint64) bool {
	mark := binary.LittleEndian.AppendUint64(nil, salt)
	for at := place; ; at++ {
		skip := bytes.Index(log[at:], mark)
		if skip < 0 {
			return false
		}
		at += skip
		if _, synced, ok := recordAt(log, at, salt); ok && synced > place {
			return true
		}
	}
}
