package geoparquet

import (
	"encoding/binary"
	"errors"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

var (
	errShort  = errors.New("it counts more than it holds")
	errThrift = errors.New("it is not well formed")
)

// A span is the unread part of some bytes. Its first error sticks, and empties it.
type span struct {
	rest []byte
	err  error
}

func (s *span) fail(err error) {
	if s.rest = nil; s.err == nil {
		s.err = err
	}
}

func (s *span) take(n uint64) (taken []byte) {
	if n > uint64(len(s.rest)) {
		s.fail(errShort)
		return nil
	}
	taken, s.rest = s.rest[:n], s.rest[n:]
	return taken
}

func (s *span) byte() byte {
	if b := s.take(1); b != nil {
		return b[0]
	}
	return 0
}

func (s *span) varint() uint64 {
	value, length := binary.Uvarint(s.rest)
	if length <= 0 {
		s.fail(errShort)
		return 0
	}
	s.rest = s.rest[length:]
	return value
}

// prefixed takes bytes that follow their length, a uint32.
func (s *span) prefixed() []byte {
	if length := s.take(4); length != nil {
		return s.take(uint64(binary.LittleEndian.Uint32(length)))
	}
	return nil
}

// thriftLength returns the length of the struct that starts data, in Thrift's compact protocol.
// The library allocates lists and strings by their stated lengths, so it gets only what has passed here.
func thriftLength(data []byte) (int, error) {
	s := span{rest: data}
	s.skipThrift(thrift.STRUCT, 0)
	return len(data) - len(s.rest), s.err
}

func (s *span) skipThrift(kind thrift.Type, depth int) {
	const maxDepth, longList = 32, 15
	if depth > maxDepth {
		s.fail(errThrift)
		return
	}
	switch kind {
	case thrift.TRUE, thrift.FALSE, thrift.I8:
		s.take(1)
	case thrift.I16, thrift.I32, thrift.I64:
		s.varint()
	case thrift.DOUBLE:
		s.take(8)
	case thrift.BINARY:
		s.take(s.varint())
	case thrift.LIST, thrift.SET:
		head := s.byte()
		n := uint64(head >> 4)
		if n == longList {
			n = s.varint()
		}
		for ; n > 0 && s.err == nil; n-- {
			s.skipThrift(thrift.Type(head&15), depth+1)
		}
	case thrift.STRUCT:
		for head := s.byte(); head != 0; head = s.byte() {
			if head>>4 == 0 {
				s.varint() // the field's number
			}
			if field := thrift.Type(head & 15); field != thrift.TRUE && field != thrift.FALSE {
				s.skipThrift(field, depth+1)
			}
		}
	default: // Parquet has no maps
		s.fail(errThrift)
	}
}
