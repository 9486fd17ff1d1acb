package geoparquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// A footer is what plumb needs of a file's FileMetaData.
type footer struct {
	schema   []element
	rows     int64
	groups   []rowGroup
	metadata map[string]string // a key with no value has ""
}

type rowGroup struct {
	rows   int64
	chunks []chunk // one for each leaf
}

// A chunk is the pages of one leaf in one row group.
type chunk struct {
	otherFile string // that holds it, if this one does not
	codec     codec
	values    int64
	at, size  int64
}

// The fields of FileMetaData, and of the structs in it.
const (
	fileVersion      = 1
	fileSchema       = 2
	fileRows         = 3
	fileGroups       = 4
	fileMetadata     = 5
	fileCreatedBy    = 6
	fileColumnOrders = 7
	fileEncryption   = 8

	pairKey   = 1
	pairValue = 2

	groupChunks       = 1
	groupUnpackedSize = 2
	groupRows         = 3
	groupAt           = 5
	groupSize         = 6

	chunkFile    = 1
	chunkOffset  = 2
	chunkDetails = 3

	detailType         = 1
	detailEncodings    = 2
	detailPath         = 3
	detailCodec        = 4
	detailValues       = 5
	detailUnpackedSize = 6
	detailSize         = 7
	detailDataAt       = 9
	detailDictionaryAt = 11
	detailStatistics   = 12
)

var errEncrypted = errors.New("the Parquet file is encrypted, which is not supported")

// readFooter takes memory in proportion to the bytes of the footer, whatever counts it states.
func readFooter(in io.ReaderAt, size int64) (*footer, error) {
	const signatureLength = 28 // follows a plain footer when columns are encrypted
	encoded, err := findFooter(in, size)
	if err != nil {
		return nil, err
	}
	encoded.err = &err
	found := &footer{metadata: map[string]string{}}
	for f := range structAt(&encoded).fields() {
		switch f.id {
		case fileSchema:
			for item := range f.items() {
				found.schema = append(found.schema, decodeElement(item.raw()))
			}
		case fileRows:
			found.rows = f.int()
		case fileGroups:
			for item := range f.items() {
				found.groups = append(found.groups, decodeRowGroup(item))
			}
		case fileMetadata:
			for item := range f.items() {
				key, value := decodePair(item)
				found.metadata[key] = value
			}
		case fileEncryption:
			return nil, errEncrypted
		}
	}
	if err != nil {
		return nil, damaged(fmt.Errorf("footer: %w", err))
	} else if encoded.size() == signatureLength {
		return nil, errEncrypted
	}
	return found, nil
}

// findFooter reads the end of a file: the footer's length, and Magic.
func findFooter(in io.ReaderAt, size int64) (span, error) {
	var tail [8]byte
	n, err := in.ReadAt(tail[:], max(size-8, 0))
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	switch {
	case n < len(tail) && err != io.EOF:
		return span{}, err
	case string(tail[4:]) != Magic:
		return span{}, errors.New("the Parquet file is cut off: it has no footer")
	case length > size-12:
		return span{}, damaged(errors.New("its footer is longer than itself"))
	}
	return span{file: in, at: size - 8 - length, beyond: uint64(length)}, nil
}

func decodePair(pair field) (key, value string) {
	for f := range pair.fields() {
		switch f.id {
		case pairKey:
			key = f.text()
		case pairValue:
			value = f.text()
		}
	}
	return key, value
}

func decodeRowGroup(encoded field) (group rowGroup) {
	for f := range encoded.fields() {
		switch f.id {
		case groupChunks:
			for item := range f.items() {
				group.chunks = append(group.chunks, decodeChunk(item))
			}
		case groupRows:
			group.rows = f.int()
		}
	}
	return group
}

func decodeChunk(encoded field) (c chunk) {
	for f := range encoded.fields() {
		switch f.id {
		case chunkFile:
			c.otherFile = f.text()
		case chunkDetails:
			c.decodeDetails(f)
		}
	}
	return c
}

func (c *chunk) decodeDetails(details field) {
	for f := range details.fields() {
		switch f.id {
		case detailCodec:
			c.codec = codec(f.int())
		case detailValues:
			c.values = f.int()
		case detailSize:
			c.size = f.int()
		case detailDataAt, detailDictionaryAt: // writers give 0 for a page that is not there
			at := f.int()
			if at != 0 && (c.at == 0 || at < c.at) {
				c.at = at
			}
		}
	}
}
