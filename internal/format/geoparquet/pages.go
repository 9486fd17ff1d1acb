package geoparquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"math/bits"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const (
	// maxPageHeader leaves room for statistics that hold whole geometries.
	maxPageHeader = 64 << 20
	// maxRowValues is twice the vertices of the largest feature.
	maxRowValues = 1 << 27
)

// A leafReader goes through the pages of one leaf. The library's own would hold each page
// whole, and writers make them of any size.
type leafReader struct {
	leaf                         *column
	index                        int
	maxRepetition, maxDefinition uint64
	unpacker                     *unpacker
	pageRoom, dictionaryRoom     room
	forDictionaries              *uint64 // the cursor's

	// Of the row group:
	codec      format.CompressionCodec
	chunk      span  // the pages to come
	inChunk    int64 // their values
	dictionary *dictionary

	// Of the page:
	at                       int64 // in the file
	inPage                   int32 // values not begun
	repetitions, definitions numbers
	values                   values

	begun      bool // the next value's repetition level has been read
	repetition uint64
	err        error
}

// start turns to the leaf's chunk of a row group.
func (r *leafReader) start(file *parquet.File, number int) error {
	group := &file.Metadata().RowGroups[number]
	chunk := &group.Columns[r.index]
	meta := &chunk.MetaData
	at := meta.DataPageOffset
	if meta.DictionaryPageOffset != 0 {
		at = meta.DictionaryPageOffset
	}
	switch name := r.leaf.path(); {
	case r.leaf.physical < parquet.Boolean || r.leaf.physical > parquet.FixedLenByteArray:
		return damaged(fmt.Errorf("column %s is of an unknown type", name))
	case chunk.FilePath != "":
		return fmt.Errorf("column %s is kept in another file, %s; give that one", name, chunk.FilePath)
	case meta.Codec == format.LZO || meta.Codec == format.Lz4:
		return fmt.Errorf("column %s is compressed with %s, which is not supported; Snappy, gzip, Brotli, Zstandard and LZ4_RAW are", name, meta.Codec)
	case at < 0 || meta.TotalCompressedSize < 0 || meta.TotalCompressedSize > file.Size()-at:
		return damaged(fmt.Errorf("column %s of row group %d lies outside the file", name, number))
	case meta.NumValues < group.NumRows || meta.NumValues > group.NumRows && r.maxRepetition == 0:
		return damaged(fmt.Errorf("column %s of row group %d has %d values for %d rows", name, number, meta.NumValues, group.NumRows))
	}
	r.chunk = span{file: file, at: at, beyond: uint64(meta.TotalCompressedSize), err: &r.err}
	r.codec, r.inChunk, r.dictionary, r.inPage, r.begun = meta.Codec, meta.NumValues, nil, 0, false
	return nil
}

// appendRow appends the leaf's values of the next row.
func (r *leafReader) appendRow(row parquet.Row) (parquet.Row, error) {
	for first := len(row); len(row) == first || r.maxRepetition > 0 && r.begin() && r.repetition > 0; {
		plain, definition := r.next()
		switch {
		case r.err != nil:
			return nil, r.failure()
		case len(row) == first && r.repetition > 0:
			r.err = errors.New("it starts in the middle of a row")
			return nil, r.failure()
		case len(row)-first == maxRowValues:
			return nil, fmt.Errorf("column %s has more than the limit of %d values in one row", r.leaf.path(), maxRowValues)
		}
		var value parquet.Value
		if definition == r.maxDefinition {
			value = r.leaf.physical.Value(plain)
		}
		row = append(row, value.Level(int(r.repetition), int(definition), r.index))
	}
	return row, r.failure()
}

// double returns the next row's value in a leaf that holds doubles, or NaN if it is null or fails.
func (r *leafReader) double() float64 {
	if plain, _ := r.next(); len(plain) == 8 {
		return math.Float64frombits(binary.LittleEndian.Uint64(plain))
	}
	return math.NaN()
}

func (r *leafReader) failure() error {
	if r.err == nil {
		return nil
	}
	return damaged(fmt.Errorf("column %s, page at byte %d: %w", r.leaf.path(), r.at, r.err))
}

// begin reads the repetition level of the next value, and reports whether there is one.
func (r *leafReader) begin() bool {
	if r.begun {
		return true
	}
	for r.inPage == 0 && r.inChunk > 0 && r.err == nil {
		r.nextPage()
	}
	if r.inPage == 0 || r.err != nil {
		return false
	}
	if r.inPage, r.begun = r.inPage-1, true; r.maxRepetition > 0 {
		r.repetition = r.repetitions()
	}
	return true
}

// next returns the next value's bytes, unless its definition level says that it is null.
func (r *leafReader) next() (plain []byte, definition uint64) {
	if !r.begin() {
		r.chunk.fail(errors.New("the column ends before its last row"))
		return nil, 0
	}
	if r.begun = false; r.maxDefinition > 0 {
		definition = r.definitions()
	}
	if definition > r.maxDefinition || r.repetition > r.maxRepetition {
		r.chunk.fail(errors.New("a value is nested deeper than its column"))
	} else if definition == r.maxDefinition {
		if plain = r.values(); uint64(len(plain)) != r.leaf.width && r.leaf.physical != parquet.ByteArray {
			r.chunk.fail(fmt.Errorf("a value has %d bytes, not %d", len(plain), r.leaf.width))
		}
	}
	return plain, definition
}

func (r *leafReader) nextPage() {
	header, body := r.cutPage()
	if r.err != nil {
		return
	}
	size := int64(header.UncompressedPageSize)
	switch v1, v2 := &header.DataPageHeader.V, &header.DataPageHeaderV2.V; header.Type {
	case format.DictionaryPage:
		r.dictionaryRoom.memory = *r.forDictionaries
		body = r.unpacker.unpack(r.codec, body, size, &r.dictionaryRoom)
		r.dictionary = newDictionary(r.leaf, &header.DictionaryPageHeader.V, body)
		*r.forDictionaries -= min(r.dictionary.memory(), *r.forDictionaries)
	case format.DataPage:
		body = r.unpacker.unpack(r.codec, body, size, &r.pageRoom)
		r.repetitions = cutLevels(&body, v1.RepetitionLevelEncoding, r.maxRepetition, v1.NumValues)
		r.definitions = cutLevels(&body, v1.DefinitionLevelEncoding, r.maxDefinition, v1.NumValues)
		r.open(v1.NumValues, v1.Encoding, body)
	case format.DataPageV2:
		r.repetitions = runs(body.cut(uint64(v2.RepetitionLevelsByteLength)), widthOf(r.maxRepetition), v2.NumValues)
		r.definitions = runs(body.cut(uint64(v2.DefinitionLevelsByteLength)), widthOf(r.maxDefinition), v2.NumValues)
		if !v2.IsCompressed.Valid || v2.IsCompressed.V {
			body = r.unpacker.unpack(r.codec, body, size-int64(v2.RepetitionLevelsByteLength)-int64(v2.DefinitionLevelsByteLength), &r.pageRoom)
		}
		r.open(v2.NumValues, v2.Encoding, body)
	default:
		body.fail(fmt.Errorf("it is of the unknown type %d", header.Type))
	}
}

// cutPage takes the next page off the chunk, and verifies its checksum if it has one.
func (r *leafReader) cutPage() (header format.PageHeader, body span) {
	chunk := &r.chunk
	r.at = chunk.at - int64(len(chunk.held))
	if chunk.size() == 0 {
		chunk.fail(fmt.Errorf("the column ends %d values early", r.inChunk))
		return header, *chunk
	}
	chunk.hold(1) // once, for both passes
	if length := thriftLength(*chunk); length > maxPageHeader {
		chunk.fail(errThrift)
	} else if text := chunk.take(length); r.err == nil {
		r.err = thrift.Unmarshal(new(thrift.CompactProtocol), text, &header)
	}
	if r.err != nil {
		r.err = fmt.Errorf("header: %w", r.err)
	} else if size := header.CompressedPageSize; uint64(size) > chunk.size() {
		chunk.fail(fmt.Errorf("it claims %d bytes, and the column has %d left", size, chunk.size()))
	}
	if body = chunk.cut(uint64(header.CompressedPageSize)); header.CRC != 0 {
		sum, again := crc32.NewIEEE(), body
		if io.Copy(sum, &again); sum.Sum32() != uint32(header.CRC) {
			chunk.fail(errors.New("its checksum is wrong"))
		}
	}
	return header, body
}

func (r *leafReader) open(count int32, encoding format.Encoding, body span) {
	if count < 0 || int64(count) > r.inChunk {
		body.fail(fmt.Errorf("it claims %d values, and the column has %d left", count, r.inChunk))
	}
	if r.err == nil {
		r.inPage, r.inChunk, r.values = count, r.inChunk-int64(count), newValues(r.leaf, encoding, body, count, r.dictionary)
	}
}

// cutLevels takes one kind of levels off a page of version 1.
func cutLevels(body *span, encoding format.Encoding, maximum uint64, count int32) numbers {
	switch width := widthOf(maximum); {
	case maximum == 0:
	case encoding == format.RLE:
		return runs(body.prefixed(), width, count)
	case encoding == format.BitPacked:
		return highBitsFirst(body.cut((uint64(count)*width+7)/8), width)
	default:
		body.fail(fmt.Errorf("levels cannot have the encoding %s", encoding))
	}
	return nil
}

func widthOf(maximum uint64) uint64 { return uint64(bits.Len64(maximum)) }
