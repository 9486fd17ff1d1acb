package geoparquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// maxSplitWidth is far above the width of any number that BYTE_STREAM_SPLIT is meant for.
const maxSplitWidth = 1 << 10

// A values gives the plain bytes of a page's next value that is not null: one for a boolean, and no
// length for a byte array. Those of a number last until the next call. It leaves a failure in its span.
type values func() []byte

// newValues decodes at most count values of a leaf, from any of Parquet's encodings.
func newValues(leaf *column, encoding encoding, in span, count int32, dictionary *dictionary) values {
	switch kind := leaf.physical; {
	case in.size() == 0: // a page of nulls need not have the start of its encoding
		return func() []byte { return in.take(1) }
	case encoding == encodingPlain && kind == typeBoolean:
		s := &bitSpan{span: in}
		return plainNumbers(leaf, func() uint64 { return s.bits(1) })
	case encoding == encodingPlain && kind == typeByteArray:
		return func() []byte { return in.take(in.number(4)) }
	case encoding == encodingPlain:
		return func() []byte { return in.take(leaf.width) }
	case encoding == encodingPlainDictionary || encoding == encodingRLEDictionary:
		if dictionary == nil {
			in.fail(errors.New("it refers to a dictionary, and there is none"))
			return nil
		}
		width := in.number(1)
		place := runs(in, width, count)
		return func() []byte { return dictionary.value(place()) }
	case encoding == encodingRLE && kind == typeBoolean:
		return plainNumbers(leaf, runs(in.prefixed(), 1, count))
	case encoding == encodingDeltas && (kind == typeInt32 || kind == typeInt64):
		return plainNumbers(leaf, newDeltas(in).next)
	case encoding == encodingDeltaLengths && kind == typeByteArray:
		return afterLengths(in)
	case encoding == encodingDeltaPrefixes && (kind == typeByteArray || kind == typeFixedByteArray):
		return sharingPrefixes(in)
	case encoding == encodingByteStreamSplit && kind != typeBoolean && kind != typeByteArray && 0 < leaf.width && leaf.width <= maxSplitWidth:
		return splitByByte(leaf, in)
	}
	in.fail(fmt.Errorf("values of type %s cannot be read from the encoding %s", leaf.physical, encoding))
	return nil
}

func plainNumbers(leaf *column, next numbers) values {
	plain := make([]byte, 8)
	return func() []byte {
		binary.LittleEndian.PutUint64(plain, next())
		return plain[:leaf.width]
	}
}

// afterLengths decodes DELTA_LENGTH_BYTE_ARRAY.
func afterLengths(in span) values {
	lengths := newDeltas(in)
	in = lengths.following()
	return func() []byte { return in.take(uint64(uint32(lengths.next()))) }
}

// sharingPrefixes decodes DELTA_BYTE_ARRAY.
func sharingPrefixes(in span) values {
	prefixes := newDeltas(in)
	suffix := afterLengths(prefixes.following())
	var last []byte
	return func() []byte {
		if shared := uint64(uint32(prefixes.next())); shared <= uint64(len(last)) {
			last = slices.Concat(last[:shared], suffix())
		} else {
			in.fail(errShort)
		}
		return last
	}
}

// splitByByte decodes BYTE_STREAM_SPLIT: the first bytes of all values, then their second bytes, and so on.
func splitByByte(leaf *column, in span) values {
	streams, count := make([]span, leaf.width), in.size()/leaf.width
	for i := range streams {
		streams[i] = in.cut(count)
	}
	plain := make([]byte, leaf.width)
	return func() []byte {
		if !leaf.physical.isNumber() {
			plain = make([]byte, leaf.width)
		}
		for i := range streams {
			plain[i] = streams[i].byte()
		}
		return plain
	}
}
