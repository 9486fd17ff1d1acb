package geoparquet

// A pageHeader is what plumb needs of a PageHeader, whichever type of page it starts.
type pageHeader struct {
	kind               pageType
	unpackedSize, size int32
	checksum           uint32 // 0 if there is none
	values             int32
	encoding           encoding

	definitionEncoding, repetitionEncoding encoding // in version 1

	// In version 2:
	definitionBytes, repetitionBytes int32
	uncompressed                     bool
}

// The fields of a PageHeader, and of the structs in it.
const (
	headerType         = 1
	headerUnpackedSize = 2
	headerSize         = 3
	headerChecksum     = 4
	headerData         = 5
	headerDictionary   = 7
	headerDataV2       = 8

	pageValues             = 1 // these two are a dictionary's too
	pageEncoding           = 2
	pageDefinitionEncoding = 3
	pageRepetitionEncoding = 4

	pageV2Encoding        = 4
	pageV2DefinitionBytes = 5
	pageV2RepetitionBytes = 6
	pageV2IsCompressed    = 7
)

// readPageHeader passes over statistics without reading them, since they may hold whole geometries.
func readPageHeader(in *span) (h pageHeader) {
	for f := range structAt(in).fields() {
		switch f.id {
		case headerType:
			h.kind = pageType(f.int())
		case headerUnpackedSize:
			h.unpackedSize = f.int32()
		case headerSize:
			h.size = f.int32()
		case headerChecksum:
			h.checksum = uint32(f.int())
		case headerData, headerDictionary:
			h.decodeV1(f)
		case headerDataV2:
			h.decodeV2(f)
		}
	}
	return h
}

func (h *pageHeader) decodeV1(details field) {
	for f := range details.fields() {
		switch f.id {
		case pageValues:
			h.values = f.int32()
		case pageEncoding:
			h.encoding = encoding(f.int())
		case pageDefinitionEncoding:
			h.definitionEncoding = encoding(f.int())
		case pageRepetitionEncoding:
			h.repetitionEncoding = encoding(f.int())
		}
	}
}

func (h *pageHeader) decodeV2(details field) {
	for f := range details.fields() {
		switch f.id {
		case pageValues:
			h.values = f.int32()
		case pageV2Encoding:
			h.encoding = encoding(f.int())
		case pageV2DefinitionBytes:
			h.definitionBytes = f.int32()
		case pageV2RepetitionBytes:
			h.repetitionBytes = f.int32()
		case pageV2IsCompressed:
			h.uncompressed = !f.bool()
		}
	}
}

// encode writes the header of a dictionary, or of a page of version 1 whose levels are in RLE.
func (h *pageHeader) encode() []byte {
	r := new(record).i32(headerType, int32(h.kind)).i32(headerUnpackedSize, h.unpackedSize).i32(headerSize, h.size).
		i32(headerChecksum, int32(h.checksum))
	details := new(record).i32(pageValues, h.values).i32(pageEncoding, int32(h.encoding))
	if h.kind == dictionaryPage {
		return r.record(headerDictionary, details).end()
	}
	details.i32(pageDefinitionEncoding, int32(encodingRLE)).i32(pageRepetitionEncoding, int32(encodingRLE))
	return r.record(headerData, details).end()
}
