package geoparquet

import (
	"encoding/binary"
	"errors"
	"io"
)

var errShort = errors.New("it counts more than it holds")

// readAhead is the least that a span reads from its file at a time.
const readAhead = 16 << 10

// A span is the unread part of some bytes, in memory or in a file. A copy reads on its own,
// and what has been taken stays valid. No length is believed before it is seen to fit.
type span struct {
	held   []byte // the start
	file   io.ReaderAt
	at     int64  // where the rest lies in file
	beyond uint64 // how long that is
	// err is the first failure of any span cut from the same one. A failed span gives zeros.
	err *error
}

func (s *span) size() uint64 { return uint64(len(s.held)) + s.beyond }

func (s *span) failed() bool { return *s.err != nil }

func (s *span) fail(err error) {
	if s.held, s.beyond = nil, 0; *s.err == nil {
		*s.err = err
	}
}

// hold brings the first n bytes into memory, or fails.
func (s *span) hold(n uint64) bool {
	size := s.size()
	if n <= uint64(len(s.held)) {
		return true
	} else if n > size {
		s.fail(errShort)
		return false
	}
	held := make([]byte, min(max(n, readAhead), size))
	fresh := held[copy(held, s.held):]
	if n, err := s.file.ReadAt(fresh, s.at); n < len(fresh) {
		s.fail(err)
		return false
	}
	s.held, s.at, s.beyond = held, s.at+int64(len(fresh)), s.beyond-uint64(len(fresh))
	return true
}

// take returns n bytes, or nil if it fails.
func (s *span) take(n uint64) (taken []byte) {
	if n <= uint64(len(s.held)) || s.hold(n) {
		taken, s.held = s.held[:n:n], s.held[n:]
	}
	return taken
}

// cut splits off the first n bytes, and reads none.
func (s *span) cut(n uint64) span {
	if n > s.size() {
		s.fail(errShort)
		return *s
	}
	first, inMemory := *s, min(n, uint64(len(s.held)))
	first.held, first.beyond = s.held[:inMemory], n-inMemory
	s.held, s.at, s.beyond = s.held[inMemory:], s.at+int64(first.beyond), s.beyond-first.beyond
	return first
}

func (s *span) byte() byte {
	if b := s.take(1); len(b) > 0 {
		return b[0]
	}
	return 0
}

// number takes a little-endian integer of n bytes.
func (s *span) number(n uint64) (value uint64) {
	for i, b := range s.take(n) {
		value |= uint64(b) << (8 * i)
	}
	return value
}

func (s *span) varint() uint64 {
	s.hold(min(binary.MaxVarintLen64, s.size()))
	value, length := binary.Uvarint(s.held)
	if length <= 0 {
		s.fail(errShort)
		return 0
	}
	s.held = s.held[length:]
	return value
}

// zigzag takes a signed varint, as its two's complement.
func (s *span) zigzag() uint64 {
	value := s.varint()
	return value>>1 ^ -(value & 1)
}

// prefixed cuts off bytes that follow their length, a uint32.
func (s *span) prefixed() span { return s.cut(s.number(4)) }

// Read implements io.Reader.
func (s *span) Read(p []byte) (int, error) {
	if s.size() == 0 {
		return 0, io.EOF
	} else if !s.hold(1) {
		return 0, *s.err
	}
	n := copy(p, s.held)
	s.held = s.held[n:]
	return n, nil
}
