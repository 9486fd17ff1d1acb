// Package flatgeobuf reads and writes FlatGeobuf 3: a header, an optional index, and then
// features, each a FlatBuffer after its length.
package flatgeobuf

// Magic starts every file. The byte after it is the patch version.
const Magic = "fgb\x03fgb"

// The fields of the format's tables, numbered as in its schema.
const (
	headerName, headerEnvelope, headerGeometryType = 0, 1, 2
	headerColumns, headerCount, headerNodeSize     = 7, 8, 9
	headerCRS                                      = 10

	columnName, columnType = 0, 1

	crsOrganization, crsCode, crsWKT, crsCodeText = 0, 1, 4, 5

	featureGeometry, featureProperties, featureColumns = 0, 1, 2

	geometryEnds, geometryXY, geometryType, geometryParts = 0, 1, 6, 7
)

// The types of geometry, numbered as in WKB.
const (
	typeUnknown = iota
	typePoint
	typeLineString
	typePolygon
	typeMultiPoint
	typeMultiLineString
	typeMultiPolygon
	typeCollection
	typeCircularString
	typeCompoundCurve
	typeCurvePolygon
	typeMultiCurve
	typeMultiSurface
	_
	_
	typePolyhedralSurface
	typeTIN
	typeTriangle
)

// A valueType is the type of a column.
type valueType uint8

const (
	valueByte valueType = iota
	valueUByte
	valueBool
	valueShort
	valueUShort
	valueInt
	valueUInt
	valueLong
	valueULong
	valueFloat
	valueDouble
	valueString
	valueJSON
	valueDateTime
	valueBinary
)

// valueSizes has the bytes of each type that has a fixed size. The others follow their length.
var valueSizes = [...]int{valueByte: 1, valueUByte: 1, valueBool: 1, valueShort: 2, valueUShort: 2,
	valueInt: 4, valueUInt: 4, valueLong: 8, valueULong: 8, valueFloat: 4, valueDouble: 8}

const (
	pointSize       = 16
	defaultNodeSize = 16
	maxColumns      = 1 << 16 // a property names its column in two bytes
)
