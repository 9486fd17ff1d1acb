package geoparquet

// An element is one node of a file's schema, which the footer lists with parents before their children.
type element struct {
	name       string
	repetition repetition
	childCount int32
	isLeaf     bool
	physical   physical // of a leaf
	width      uint64   // of a value in bytes, if that is fixed
	logical    logical

	// encoded is the element as the footer has it. A copy of the column is described by these very
	// bytes, so that it keeps even the annotations that plumb does not know.
	encoded []byte
}

// A logical type says what a node's values mean.
type logical struct {
	meaning  meaning
	scale    int32    // of a decimal
	unit     timeUnit // of a time or a timestamp
	isUTC    bool     // likewise
	isSigned bool     // of an integer
	crs      string   // of a geometry or a geography
}

// A meaning is a member of the union LogicalType.
type meaning int64

const (
	meansNothing meaning = iota
	meansString
	meansMap
	meansList
	meansEnum
	meansDecimal
	meansDate
	meansTime
	meansTimestamp
	meansInterval // a number that the union reserves
	meansInteger
	meansNull
	meansJSON
	meansBSON
	meansUUID
	meansFloat16
	meansVariant
	meansGeometry
	meansGeography
)

type timeUnit int64

const (
	milliseconds timeUnit = 1 + iota
	microseconds
)

// A convertedType is an annotation of the older kind.
type convertedType int32

const (
	convertedUTF8 convertedType = iota
	convertedMap
	convertedMapKeyValue
	convertedList
	convertedEnum
	convertedDecimal
	convertedDate
	convertedTimeMillis
	convertedTimeMicros
	convertedTimestampMillis
	convertedTimestampMicros
	convertedUint8
	convertedUint16
	convertedUint32
	convertedUint64
	_
	_
	_
	convertedInt64
	convertedJSON
	convertedBSON
	convertedInterval

	notConverted convertedType = -1
)

// The fields of a SchemaElement.
const (
	elementType       = 1
	elementLength     = 2
	elementRepetition = 3
	elementName       = 4
	elementChildren   = 5
	elementConverted  = 6
	elementScale      = 7
	elementLogical    = 10
)

// decodeElement takes a struct that is known to be well formed.
func decodeElement(encoded []byte) element {
	e, converted := element{encoded: encoded}, notConverted
	var scale int32
	for f := range structAt(&span{held: encoded, err: new(error)}).fields() {
		switch f.id {
		case elementType:
			e.physical, e.isLeaf = physical(f.int()), true
		case elementLength:
			e.width = uint64(uint32(f.int()))
		case elementRepetition:
			e.repetition = repetition(f.int())
		case elementName:
			e.name = f.text()
		case elementChildren:
			e.childCount = f.int32()
		case elementConverted:
			converted = convertedType(f.int())
		case elementScale:
			scale = f.int32()
		case elementLogical:
			for member := range f.fields() {
				e.logical = decodeLogical(member)
			}
		}
	}
	e.isLeaf = e.isLeaf && e.childCount == 0
	if e.physical != typeFixedByteArray {
		e.width = e.physical.width()
	}
	if e.logical.meaning == meansNothing {
		e.logical = converted.logical(scale)
	}
	return e
}

func decodeLogical(member field) logical {
	l := logical{meaning: meaning(member.id)}
	isTime := l.meaning == meansTime || l.meaning == meansTimestamp
	for f := range member.fields() {
		switch {
		case l.meaning == meansDecimal && f.id == 1:
			l.scale = f.int32()
		case l.meaning == meansInteger && f.id == 2:
			l.isSigned = f.bool()
		case isTime && f.id == 1:
			l.isUTC = f.bool()
		case isTime && f.id == 2:
			for unit := range f.fields() {
				l.unit = timeUnit(unit.id)
			}
		case (l.meaning == meansGeometry || l.meaning == meansGeography) && f.id == 1:
			l.crs = f.text()
		}
	}
	return l
}

func (c convertedType) logical(scale int32) logical {
	switch c {
	case convertedUTF8, convertedEnum:
		return logical{meaning: meansString}
	case convertedJSON:
		return logical{meaning: meansJSON}
	case convertedBSON:
		return logical{meaning: meansBSON}
	case convertedList:
		return logical{meaning: meansList}
	case convertedMap, convertedMapKeyValue:
		return logical{meaning: meansMap}
	case convertedDecimal:
		return logical{meaning: meansDecimal, scale: scale}
	case convertedDate:
		return logical{meaning: meansDate}
	case convertedTimeMillis:
		return logical{meaning: meansTime, isUTC: true, unit: milliseconds}
	case convertedTimeMicros:
		return logical{meaning: meansTime, isUTC: true, unit: microseconds}
	case convertedTimestampMillis:
		return logical{meaning: meansTimestamp, isUTC: true, unit: milliseconds}
	case convertedTimestampMicros:
		return logical{meaning: meansTimestamp, isUTC: true, unit: microseconds}
	case convertedUint8, convertedUint16, convertedUint32, convertedUint64:
		return logical{meaning: meansInteger}
	case convertedInterval:
		return logical{meaning: meansInterval}
	}
	return logical{}
}

// newLeaf describes an optional leaf. Its meaning is nothing, a string, JSON or a signed 64-bit integer.
func newLeaf(name string, stored physical, means meaning) element {
	r := new(record).i32(elementType, int32(stored)).i32(elementRepetition, int32(optional)).text(elementName, name)
	annotate := func(older convertedType, details *record) {
		r.i32(elementConverted, int32(older)).record(elementLogical, new(record).record(int64(means), details))
	}
	switch means {
	case meansString:
		annotate(convertedUTF8, new(record))
	case meansJSON:
		annotate(convertedJSON, new(record))
	case meansInteger:
		const bitWidth, isSigned = 1, 2
		annotate(convertedInt64, new(record).raw(bitWidth, wireI8, []byte{64}).raw(isSigned, wireTrue, nil))
	}
	return decodeElement(r.end())
}

// renamed returns the element under another name.
func (e *element) renamed(name string) element {
	var r record
	for f := range structAt(&span{held: e.encoded, err: new(error)}).fields() {
		if f.id == elementName {
			r.text(f.id, name)
		} else {
			r.raw(f.id, f.wire, f.raw())
		}
	}
	return decodeElement(r.end())
}
