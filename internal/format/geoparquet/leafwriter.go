package geoparquet

import (
	"fmt"
	"hash/crc32"
	"math"

	"github.com/klauspost/compress/snappy"
)

// A leafWriter gathers one leaf's values into pages, and its pages into chunks. A page ends
// only at the end of a row.
type leafWriter struct {
	leaf       *column
	packer     *packer
	categories *categories // nil for a leaf with no dictionary

	// Of the page:
	count                    int
	repetitions, definitions []byte
	plain                    []byte   // with a byte for each boolean
	places                   []uint32 // in the dictionary; only one of these two is used
	byPlace                  bool

	// Of the chunk:
	pages              spooled
	values             int64
	size, unpackedSize int64
	statistics         statistics
}

// A packer has what the leaves of a file share.
type packer struct {
	pageBytes    int // at which a page ends
	spool        spool
	body, packed []byte
}

// addRow takes the leaf's values of one row, and returns about how many bytes they are.
func (w *leafWriter) addRow(values Row) (int, error) {
	byPlace := w.categories != nil && !w.categories.full()
	if byPlace != w.byPlace || w.buffered() >= w.packer.pageBytes {
		if err := w.endPage(); err != nil {
			return 0, err
		}
		w.byPlace = byPlace
	}
	before := w.buffered()
	for _, v := range values {
		w.add(v)
	}
	return w.buffered() - before, nil
}

func (w *leafWriter) buffered() int { return 2*w.count + len(w.plain) + 4*len(w.places) }

func (w *leafWriter) add(v Value) {
	w.count++
	w.definitions = append(w.definitions, v.definition)
	if w.leaf.maxRepetition > 0 {
		w.repetitions = append(w.repetitions, v.repetition)
	}
	w.statistics.add(v)
	if v.present && w.byPlace {
		w.places = append(w.places, w.categories.place(v.bytes))
	} else if v.present {
		w.plain = w.leaf.physical.appendPlain(w.plain, v)
	}
}

func (w *leafWriter) endPage() error {
	if w.count == 0 {
		return nil
	}
	header := pageHeader{kind: dataPage, values: int32(w.count), encoding: encodingPlain}
	body := appendLevels(w.packer.body[:0], w.repetitions, w.leaf.maxRepetition)
	body = appendLevels(body, w.definitions, w.leaf.maxDefinition)
	switch {
	case w.byPlace:
		width := max(widthOf(uint64(len(w.categories.places))), 1)
		header.encoding, body = encodingRLEDictionary, appendRuns(append(body, byte(width)), w.places, width)
	case w.leaf.physical == typeBoolean:
		body = appendPacked(body, w.plain, 1)
	default:
		body = append(body, w.plain...)
	}
	w.packer.body = body
	w.values += int64(w.count)
	if w.buffered() > 4*w.packer.pageBytes { // one long row is no reason to keep its room
		w.repetitions, w.definitions, w.plain, w.places = nil, nil, nil, nil
	}
	w.count, w.repetitions, w.definitions, w.plain, w.places = 0, w.repetitions[:0], w.definitions[:0], w.plain[:0], w.places[:0]
	return w.writePage(header, body, func(p []byte) error { return w.packer.spool.add(&w.pages, p) })
}

// writePage compresses a page and counts it as part of the chunk.
func (w *leafWriter) writePage(header pageHeader, body []byte, write func([]byte) error) error {
	if bound := snappy.MaxEncodedLen(len(body)); bound < 0 || bound > math.MaxInt32 {
		return fmt.Errorf("column %s has %d bytes in one row, which is more than a page of Parquet holds", w.leaf.pathText(), len(body))
	}
	packed := snappy.Encode(w.packer.packed[:cap(w.packer.packed)], body)
	w.packer.packed = packed
	header.unpackedSize, header.size, header.checksum = int32(len(body)), int32(len(packed)), crc32.ChecksumIEEE(packed)
	encoded := header.encode()
	w.size += int64(len(encoded) + len(packed))
	w.unpackedSize += int64(len(encoded) + len(body))
	if err := write(encoded); err != nil {
		return err
	}
	return write(packed)
}

// endChunk writes the chunk to the file. It returns the ColumnChunk for the footer, and the size of its pages unpacked.
func (w *leafWriter) endChunk(out *countingWriter) (described []byte, unpackedSize int64, err error) {
	if err := w.endPage(); err != nil {
		return nil, 0, err
	}
	start, encodings := out.count, [][]byte{encodeInt(int64(encodingPlain)), encodeInt(int64(encodingRLE))}
	if c := w.categories; c != nil {
		encodings = append(encodings, encodeInt(int64(encodingRLEDictionary)))
		if err := w.writePage(pageHeader{kind: dictionaryPage, values: int32(len(c.places))}, c.plain, out.writeAll); err != nil {
			return nil, 0, err
		}
	}
	var path [][]byte
	for _, name := range w.leaf.path() {
		path = append(path, encodeText(name))
	}
	details := new(record).i32(detailType, int32(w.leaf.physical)).list(detailEncodings, wireI32, encodings...).
		list(detailPath, wireBinary, path...).i32(detailCodec, int32(codecSnappy)).i64(detailValues, w.values).
		i64(detailUnpackedSize, w.unpackedSize).i64(detailSize, w.size).i64(detailDataAt, out.count)
	if w.categories != nil {
		details.i64(detailDictionaryAt, start)
	}
	details.record(detailStatistics, w.statistics.encode())
	unpackedSize = w.unpackedSize
	w.values, w.size, w.unpackedSize, w.statistics = 0, 0, 0, newStatistics(w.leaf)
	return new(record).i64(chunkOffset, 0).record(chunkDetails, details).end(), unpackedSize, w.packer.spool.drain(&w.pages, out)
}
