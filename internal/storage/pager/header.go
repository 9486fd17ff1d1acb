package pager

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/plumb/plumb/internal/storage/wire"
)

// Version is the format that this release writes, and the newest that it reads.
const Version = 2

const (
	magic       = "\x89plumb\r\n"
	slotSize    = 128
	slotSpacing = 4096 // no one sector holds both copies
	headerSpace = slotSpacing + slotSize
)

// A header is the entry to one checkpoint. The file has two copies, which differ only
// while a checkpoint is being written.
type header struct {
	version    uint32
	sequence   uint64
	end        int64
	root, free Ref
	prelude    Ref    // may name nothing
	log        extent // empty in a sealed file
	salt       uint64 // marks this checkpoint's log records
}

func (h *header) encode() []byte {
	w := append(make(wire.Writer, 0, slotSize), magic...)
	w.Uint32(0)
	w.Uint32(h.version)
	for _, v := range [...]uint64{h.sequence, uint64(h.end), uint64(h.log.off), uint64(h.log.len), h.salt} {
		w.Uint64(v)
	}
	for _, ref := range [...]Ref{h.root, h.free, h.prelude} {
		w.Uint64(uint64(ref.Off))
		w.Uint32(ref.Len)
		w.Uint32(ref.Sum)
	}
	w = w[:slotSize]
	binary.LittleEndian.PutUint32(w[8:], Checksum(w[12:]))
	return w
}

// decodeHeader reads one copy. Every version keeps the magic, checksum and version where they are.
func decodeHeader(slot []byte) (h header, ok bool) {
	r := wire.NewReader(slot)
	if string(r.Take(len(magic))) != magic || r.Uint32() != Checksum(slot[12:]) {
		return h, false
	}
	h = header{version: r.Uint32(), sequence: r.Uint64(), end: int64(r.Uint64())}
	h.log, h.salt = extent{int64(r.Uint64()), int64(r.Uint64())}, r.Uint64()
	for _, ref := range [...]*Ref{&h.root, &h.free, &h.prelude} {
		*ref = Ref{int64(r.Uint64()), r.Uint32(), r.Uint32()}
	}
	return h, h.log.off >= 0 && h.log.len >= 0 && h.log.len <= MaxLog && h.log.off <= h.end-h.log.len
}

// headers is what the two copies say.
type headers struct {
	chosen header
	slot   int
	intact [2]bool
}

// readHeaders chooses the newer of the intact copies, or the one of a wanted checkpoint.
func (s *Store) readHeaders(wanted *uint64) (found headers, err error) {
	size, err := s.peers.Size()
	if err != nil {
		return found, err
	}
	data := make([]byte, headerSpace)
	s.Meter.Read(len(data))
	if _, err := s.source.ReadAt(data[:min(size, headerSpace)], 0); err != nil && err != io.EOF {
		return found, err
	}
	found.slot = -1
	for i := range 2 {
		h, ok := decodeHeader(data[i*slotSpacing:][:slotSize])
		if h.version > Version {
			return found, fmt.Errorf("%w: version %d, and this release reads up to version %d", ErrVersion, h.version, Version)
		}
		found.intact[i] = ok
		isWanted := wanted == nil || h.sequence%MaxAnnounced == *wanted
		if ok && isWanted && (found.slot < 0 || h.sequence > found.chosen.sequence) {
			found.chosen, found.slot = h, i
		}
	}
	switch {
	case found.slot >= 0:
		return found, nil
	case wanted != nil:
		return found, errMovedOn
	case size > 0 && bytes.HasPrefix(data, []byte(magic)[:min(size, int64(len(magic)))]),
		bytes.HasPrefix(data[slotSpacing:], []byte(magic)):
		return found, Damaged("neither copy of its header is whole")
	}
	return found, ErrNotIndex
}

// Format returns the version of the last checkpoint. It must not overlap a call of Checkpoint.
func (s *Store) Format() int { return int(s.header.version) }

func (s *Store) writeHeader(h *header, slot int) error {
	if err := s.writeAt(h.encode(), int64(slot)*slotSpacing); err != nil {
		return s.fail(err)
	}
	return s.sync()
}
