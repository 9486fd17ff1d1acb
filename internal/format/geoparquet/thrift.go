package geoparquet

import (
	"errors"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

var errThrift = errors.New("it is not well formed")

// thriftLength returns the length of the struct that starts s, in Thrift's compact protocol.
// The library allocates lists and strings by their stated lengths, so it gets only what has passed here.
func thriftLength(s span) uint64 {
	size := s.size()
	s.skipThrift(thrift.STRUCT, 0)
	return size - s.size()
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
		s.cut(s.varint())
	case thrift.LIST, thrift.SET:
		head := s.byte()
		n := uint64(head >> 4)
		if n == longList {
			n = s.varint()
		}
		for ; n > 0 && !s.failed(); n-- {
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
