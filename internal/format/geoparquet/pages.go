package geoparquet

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"math/bits"
)

// maxRowValues is twice the vertices of the largest feature.
const maxRowValues = 1 << 27

// A leafReader goes through the pages of one leaf. It need not hold a page whole, since
// writers make them of any size.
type leafReader struct {
	leaf                         *column
	maxRepetition, maxDefinition uint64
	unpacker                     *unpacker
	pageRoom, dictionaryRoom     room
	forDictionaries              *uint64 // the cursor's

	// Of the row group:
	codec      codec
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
func (r *leafReader) start(t *Table, number int) error {
	group := &t.groups[number]
	chunk := &group.chunks[r.leaf.index]
	switch name := r.leaf.pathText(); {
	case r.leaf.physical < typeBoolean || r.leaf.physical > typeFixedByteArray:
		return damaged(fmt.Errorf("column %s is of an unknown type", name))
	case chunk.otherFile != "":
		return fmt.Errorf("column %s is kept in another file, %s; give that one", name, chunk.otherFile)
	case chunk.codec == codecLZO || chunk.codec == codecHadoopLZ4:
		return fmt.Errorf("column %s is compressed with %s, which is not supported; Snappy, gzip, Brotli, Zstandard and LZ4_RAW are", name, chunk.codec)
	case chunk.at < 0 || chunk.size < 0 || chunk.size > t.size-chunk.at:
		return damaged(fmt.Errorf("column %s of row group %d lies outside the file", name, number))
	case chunk.values < group.rows || chunk.values > group.rows && r.maxRepetition == 0:
		return damaged(fmt.Errorf("column %s of row group %d has %d values for %d rows", name, number, chunk.values, group.rows))
	}
	r.chunk = span{file: t.file, at: chunk.at, beyond: uint64(chunk.size), err: &r.err}
	r.codec, r.inChunk, r.dictionary, r.inPage, r.begun = chunk.codec, chunk.values, nil, 0, false
	return nil
}

// appendRow appends the leaf's values of the next row.
func (r *leafReader) appendRow(row Row) (Row, error) {
	for first := len(row); len(row) == first || r.maxRepetition > 0 && r.begin() && r.repetition > 0; {
		plain, definition := r.next()
		switch {
		case r.err != nil:
			return nil, r.failure()
		case len(row) == first && r.repetition > 0:
			r.err = errors.New("it starts in the middle of a row")
			return nil, r.failure()
		case len(row)-first == maxRowValues:
			return nil, fmt.Errorf("column %s has more than the limit of %d values in one row", r.leaf.pathText(), maxRowValues)
		}
		var value Value
		if definition == r.maxDefinition {
			value = r.leaf.physical.valueOf(plain)
		}
		value.repetition, value.definition = uint8(r.repetition), uint8(definition)
		row = append(row, value)
	}
	return row, r.failure()
}

// real returns the next row's value in a leaf that holds floats, or NaN if it is null or fails.
func (r *leafReader) real() float64 {
	plain, definition := r.next()
	if r.err != nil || definition < r.maxDefinition {
		return math.NaN()
	}
	return r.leaf.real(r.leaf.physical.valueOf(plain))
}

func (r *leafReader) failure() error {
	if r.err == nil {
		return nil
	}
	return damaged(fmt.Errorf("column %s, page at byte %d: %w", r.leaf.pathText(), r.at, r.err))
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
		if plain = r.values(); uint64(len(plain)) != r.leaf.width && r.leaf.physical != typeByteArray {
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
	size := int64(header.unpackedSize)
	switch header.kind {
	case dictionaryPage:
		r.dictionaryRoom.memory = *r.forDictionaries
		body = r.unpacker.unpack(r.codec, body, size, &r.dictionaryRoom)
		r.dictionary = newDictionary(r.leaf, &header, body)
		*r.forDictionaries -= min(r.dictionary.memory(), *r.forDictionaries)
	case dataPage:
		body = r.unpacker.unpack(r.codec, body, size, &r.pageRoom)
		r.repetitions = cutLevels(&body, header.repetitionEncoding, r.maxRepetition, header.values)
		r.definitions = cutLevels(&body, header.definitionEncoding, r.maxDefinition, header.values)
		r.open(header.values, header.encoding, body)
	case dataPageV2:
		r.repetitions = runs(body.cut(uint64(header.repetitionBytes)), widthOf(r.maxRepetition), header.values)
		r.definitions = runs(body.cut(uint64(header.definitionBytes)), widthOf(r.maxDefinition), header.values)
		if !header.uncompressed {
			body = r.unpacker.unpack(r.codec, body, size-int64(header.repetitionBytes)-int64(header.definitionBytes), &r.pageRoom)
		}
		r.open(header.values, header.encoding, body)
	default:
		body.fail(fmt.Errorf("it is of the unknown type %d", header.kind))
	}
}

// cutPage takes the next page off the chunk, and verifies its checksum if it has one.
func (r *leafReader) cutPage() (header pageHeader, body span) {
	chunk := &r.chunk
	r.at = chunk.at - int64(len(chunk.held))
	if chunk.size() == 0 {
		chunk.fail(fmt.Errorf("the column ends %d values early", r.inChunk))
		return header, *chunk
	}
	header = readPageHeader(chunk)
	if r.err != nil {
		r.err = fmt.Errorf("header: %w", r.err)
	} else if size := header.size; uint64(size) > chunk.size() {
		chunk.fail(fmt.Errorf("it claims %d bytes, and the column has %d left", size, chunk.size()))
	}
	if body = chunk.cut(uint64(header.size)); header.checksum != 0 {
		sum, again := crc32.NewIEEE(), body
		if io.Copy(sum, &again); sum.Sum32() != header.checksum {
			chunk.fail(errors.New("its checksum is wrong"))
		}
	}
	return header, body
}

func (r *leafReader) open(count int32, encoding encoding, body span) {
	if count < 0 || int64(count) > r.inChunk {
		body.fail(fmt.Errorf("it claims %d values, and the column has %d left", count, r.inChunk))
	}
	if r.err == nil {
		r.inPage, r.inChunk, r.values = count, r.inChunk-int64(count), newValues(r.leaf, encoding, body, count, r.dictionary)
	}
}

// cutLevels takes one kind of levels off a page of version 1.
func cutLevels(body *span, encoding encoding, maximum uint64, count int32) numbers {
	switch width := widthOf(maximum); {
	case maximum == 0:
	case encoding == encodingRLE:
		return runs(body.prefixed(), width, count)
	case encoding == encodingBitPacked:
		return highBitsFirst(body.cut((uint64(count)*width+7)/8), width)
	default:
		body.fail(fmt.Errorf("levels cannot have the encoding %s", encoding))
	}
	return nil
}

func widthOf(maximum uint64) uint64 { return uint64(bits.Len64(maximum)) }
