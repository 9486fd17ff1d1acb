package geoparquet

import (
	"fmt"
	"io"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const (
	// maxPageHeader leaves room for statistics that hold whole geometries.
	maxPageHeader = 64 << 20
	// maxPageValues is twice the vertices of the largest feature.
	maxPageValues = 1 << 27
	// runPadding is how far past a page's last value a writer may fill its last run.
	runPadding = 1 << 12
)

// A checkedChunk is one column of one row group. The library allocates whatever a page's
// sizes and counts say, so each page is measured against its bytes before the library sees it.
type checkedChunk struct {
	parquet.ColumnChunk
	column  *column
	meta    *format.ColumnMetaData
	checker *pageChecker
}

// chunks returns the given leaves of a row group.
func (t *Table) chunks(group int, leaves []*column, checker *pageChecker) ([]parquet.ColumnChunk, error) {
	stated := &t.file.Metadata().RowGroups[group]
	chunks := make([]parquet.ColumnChunk, len(leaves))
	for i, leaf := range leaves {
		chunk := &stated.Columns[leaf.Index()]
		c := checkedChunk{t.file.RowGroups()[group].ColumnChunks()[leaf.Index()], leaf, &chunk.MetaData, checker}
		switch name, codec := leaf.path(), c.meta.Codec; {
		case chunk.FilePath != "":
			return nil, fmt.Errorf("column %s is kept in another file, %s; give that one", name, chunk.FilePath)
		case codec == format.LZO || codec == format.Lz4:
			return nil, fmt.Errorf("column %s is compressed with %s, which is not supported; Snappy, gzip, Brotli, Zstandard and LZ4_RAW are", name, codec)
		case codec != leaf.Compression().CompressionCodec():
			return nil, fmt.Errorf("column %s changes its compression in row group %d, which is not supported", name, group)
		case c.start() < 0 || c.meta.TotalCompressedSize < 0 || c.meta.TotalCompressedSize > t.file.Size()-c.start():
			return nil, damaged(fmt.Errorf("column %s of row group %d lies outside the file", name, group))
		case c.meta.NumValues < stated.NumRows || c.meta.NumValues > stated.NumRows && leaf.MaxRepetitionLevel() == 0:
			return nil, damaged(fmt.Errorf("column %s of row group %d has %d values for %d rows", name, group, c.meta.NumValues, stated.NumRows))
		}
		chunks[i] = c
	}
	return chunks, nil
}

func (c checkedChunk) start() int64 {
	if c.meta.DictionaryPageOffset != 0 {
		return c.meta.DictionaryPageOffset
	}
	return c.meta.DataPageOffset
}

func (c checkedChunk) Pages() parquet.Pages {
	return &checkedPages{c.ColumnChunk.Pages(), c, c.start(), c.start() + c.meta.TotalCompressedSize, c.meta.NumValues}
}

// checkedPages goes through a chunk once, in step with the library.
type checkedPages struct {
	parquet.Pages
	chunk   checkedChunk
	at, end int64 // in the file
	left    int64 // values
}

// SeekToRow is called only for row 0, before any reading. The library's own would leave the path that is checked.
func (p *checkedPages) SeekToRow(int64) error { return nil }

func (p *checkedPages) ReadPage() (parquet.Page, error) {
	if p.left == 0 {
		return nil, io.EOF
	}
	for isData := false; !isData; {
		header, err := p.checkNext()
		if err != nil {
			return nil, fmt.Errorf("column %s, page at byte %d: %w", p.chunk.column.path(), p.at, err)
		}
		isData = header.Type != format.DictionaryPage
	}
	p.chunk.checker.trim()
	return p.Pages.ReadPage()
}

// checkNext passes one page, unless it is at fault.
func (p *checkedPages) checkNext() (*format.PageHeader, error) {
	checker := p.chunk.checker
	if p.at == p.end {
		return nil, fmt.Errorf("the column ends %d values early", p.left)
	}
	header, length, err := checker.readHeader(p.at, p.end)
	if err != nil {
		return nil, fmt.Errorf("header: %w", err)
	}
	start, size := p.at+int64(length), int64(header.CompressedPageSize)
	if size < 0 || size > p.end-start {
		return nil, fmt.Errorf("it claims %d bytes, and the column has %d left", size, p.end-start)
	}
	body, err := checker.read(start, size)
	if err != nil {
		return nil, err
	}
	if err := p.checkBody(header, body); err != nil {
		return nil, err
	}
	p.at = start + size
	return header, nil
}

func (p *checkedPages) checkBody(header *format.PageHeader, body []byte) (err error) {
	var (
		count    int32
		encoding format.Encoding
		levels   [2][]byte // of repetition and definition, where they are in runs
		maxima   = [2]int{p.chunk.column.MaxRepetitionLevel(), p.chunk.column.MaxDefinitionLevel()}
		s        = span{rest: body}
	)
	unpack := func(size int32) { s.rest, err = p.chunk.checker.unpack(p.chunk.meta.Codec, s.rest, int64(size)) }
	switch v1, v2 := &header.DataPageHeader.V, &header.DataPageHeaderV2.V; header.Type {
	case format.DictionaryPage:
		unpack(header.UncompressedPageSize)
		if err != nil {
			return err
		}
		return checkDictionary(&header.DictionaryPageHeader.V, len(s.rest))
	case format.DataPage:
		count, encoding = v1.NumValues, v1.Encoding
		unpack(header.UncompressedPageSize)
		for i, maximum := range maxima {
			if maximum > 0 {
				levels[i] = s.prefixed()
			}
		}
		for i, used := range [2]format.Encoding{v1.RepetitionLevelEncoding, v1.DefinitionLevelEncoding} {
			if used == format.BitPacked {
				levels[i] = nil
			}
		}
	case format.DataPageV2:
		count, encoding = v2.NumValues, v2.Encoding
		levels = [2][]byte{s.take(uint64(v2.RepetitionLevelsByteLength)), s.take(uint64(v2.DefinitionLevelsByteLength))}
		if s.err == nil && (!v2.IsCompressed.Valid || v2.IsCompressed.V) {
			unpack(header.UncompressedPageSize - v2.RepetitionLevelsByteLength - v2.DefinitionLevelsByteLength)
		}
	default:
		return fmt.Errorf("it is of the unknown type %d", header.Type)
	}
	switch {
	case err != nil:
		return err
	case count < 0 || int64(count) > p.left:
		return fmt.Errorf("it claims %d values, and the column has %d left", count, p.left)
	case count > maxPageValues:
		return fmt.Errorf("it has %d values, more than the limit of %d", count, maxPageValues)
	}
	p.left -= int64(count)
	most := uint64(count) + runPadding
	for i, runs := range levels {
		if maxima[i] > 0 && !runsFit(runs, uint64(bits.Len(uint(maxima[i]))), most) {
			return errRuns
		}
	}
	if s.err == nil && !valuesFit(&s, encoding, p.chunk.column.Type(), most) {
		return errRuns
	}
	return s.err
}

func checkDictionary(header *format.DictionaryPageHeader, size int) error {
	if header.Encoding != format.Plain && header.Encoding != plainDictionary {
		return fmt.Errorf("a dictionary cannot have the encoding %s", header.Encoding)
	}
	if int(header.NumValues) > size+1 { // only the two booleans take less than a byte each
		return fmt.Errorf("it claims %d values in %d bytes", header.NumValues, size)
	}
	return nil
}

// A pageChecker holds the buffers that the columns of one reading share.
type pageChecker struct {
	file io.ReaderAt
	raw  []byte
	unpacker
}

// trim lets go of the buffers of a large page, before the library takes its own.
func (c *pageChecker) trim() {
	if cap(c.raw)+cap(c.block)+c.stream.Cap() > 4<<20 {
		*c = pageChecker{file: c.file}
	}
}

// read returns bytes that last until the next call.
func (c *pageChecker) read(at, n int64) ([]byte, error) {
	c.raw = slices.Grow(c.raw[:0], int(n))[:n]
	_, err := io.ReadFull(io.NewSectionReader(c.file, at, n), c.raw)
	return c.raw, err
}

func (c *pageChecker) readHeader(at, end int64) (header *format.PageHeader, length int, err error) {
	most := min(end-at, maxPageHeader)
	for window := int64(1 << 10); ; window *= 8 {
		data, err := c.read(at, min(window, most))
		if err != nil {
			return nil, 0, err
		}
		if length, err = thriftLength(data); err == nil {
			header = new(format.PageHeader)
			return header, length, thrift.Unmarshal(new(thrift.CompactProtocol), data[:length], header)
		} else if err != errShort || window >= most {
			return nil, 0, err
		}
	}
}
