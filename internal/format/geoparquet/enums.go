package geoparquet

import "strconv"

// A physical type is how a leaf's values are stored.
type physical int32

const (
	typeBoolean physical = iota
	typeInt32
	typeInt64
	typeInt96
	typeFloat
	typeDouble
	typeByteArray
	typeFixedByteArray
)

func (p physical) String() string {
	return nameOf(p, "BOOLEAN", "INT32", "INT64", "INT96", "FLOAT", "DOUBLE", "BYTE_ARRAY", "FIXED_LEN_BYTE_ARRAY")
}

// width returns the bytes of a value, with one for a boolean, or 0 if the type alone does not tell.
func (p physical) width() uint64 {
	switch p {
	case typeBoolean:
		return 1
	case typeInt32, typeFloat:
		return 4
	case typeInt64, typeDouble:
		return 8
	case typeInt96:
		return 12
	}
	return 0
}

// isNumber reports whether a value fits in 64 bits.
func (p physical) isNumber() bool { return p <= typeDouble && p != typeInt96 }

type repetition int32

const (
	required repetition = iota
	optional
	repeated
)

type encoding int32

const (
	encodingPlain encoding = iota
	_
	encodingPlainDictionary
	encodingRLE
	encodingBitPacked
	encodingDeltas
	encodingDeltaLengths
	encodingDeltaPrefixes
	encodingRLEDictionary
	encodingByteStreamSplit
)

func (e encoding) String() string {
	return nameOf(e, "PLAIN", "GROUP_VAR_INT", "PLAIN_DICTIONARY", "RLE", "BIT_PACKED", "DELTA_BINARY_PACKED",
		"DELTA_LENGTH_BYTE_ARRAY", "DELTA_BYTE_ARRAY", "RLE_DICTIONARY", "BYTE_STREAM_SPLIT")
}

type codec int32

const (
	codecNone codec = iota
	codecSnappy
	codecGzip
	codecLZO
	codecBrotli
	codecHadoopLZ4
	codecZstd
	codecLZ4
)

func (c codec) String() string {
	return nameOf(c, "UNCOMPRESSED", "SNAPPY", "GZIP", "LZO", "BROTLI", "LZ4", "ZSTD", "LZ4_RAW")
}

type pageType int32

const (
	dataPage pageType = iota
	_
	dictionaryPage
	dataPageV2
)

func nameOf[Enum ~int32](value Enum, names ...string) string {
	if value < 0 || int(value) >= len(names) {
		return "number " + strconv.Itoa(int(value))
	}
	return names[value]
}
