package geoparquet

import (
	"errors"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

//lint:ignore SA1019 files still have it
const plainDictionary = format.PlainDictionary

var errRuns = errors.New("it encodes more values than its header counts")

// valuesFit reports whether the counts inside encoded values come to no more than most.
func valuesFit(s *span, encoding format.Encoding, of parquet.Type, most uint64) bool {
	if len(s.rest) == 0 {
		return true
	}
	switch encoding {
	case plainDictionary, format.RLEDictionary:
		width := s.byte()
		return runsFit(s.rest, uint64(width), most)
	case format.RLE:
		return of.Kind() == parquet.Boolean && runsFit(s.prefixed(), 1, most)
	case format.DeltaBinaryPacked, format.DeltaLengthByteArray:
		return deltasFit(s, most)
	case format.DeltaByteArray:
		prefixes, suffixes := deltasFit(s, most), deltasFit(s, most)
		return prefixes && suffixes
	}
	return true
}

// runsFit counts values of a width in bits, in runs that are repeated or packed in eights.
func runsFit(runs []byte, width, most uint64) bool {
	for s := (span{rest: runs}); len(s.rest) > 0; {
		head := s.varint()
		n, length := min(head>>1, most+1), (width+7)/8
		if head&1 == 1 {
			n, length = 8*n, n*width
		}
		if n > most {
			return false
		} else if n > 0 {
			most -= n
			s.take(length)
		}
	}
	return true
}

// deltasFit passes one series of DELTA_BINARY_PACKED integers. A series that is cut short is left to the library.
func deltasFit(s *span, most uint64) bool {
	block, parts, count := s.varint(), s.varint(), s.varint()
	if s.varint(); count > most || parts == 0 || parts > block || block > 1<<16 {
		return false
	}
	for done := uint64(1); done < count && len(s.rest) > 0; {
		s.varint() // the least delta
		for _, width := range s.take(parts) {
			if done < count {
				s.take(min(block/parts*uint64(width)/8, uint64(len(s.rest))))
				done += block / parts
			}
		}
	}
	return true
}
