package geoparquet

import (
	"bufio"
	"encoding/binary"
	"io"
	"maps"
	"slices"

	"github.com/plumb/plumb/internal/format/geoparquet/arrowschema"
	"github.com/plumb/plumb/internal/storage/scratch"
)

const (
	// rowGroupBytes is large whatever the memory, since notes on each column of each row group
	// are kept until the footer is written.
	rowGroupBytes = 64 << 20
	// leastForCategories holds some 50,000 short ones.
	leastForCategories = 4 << 20
)

// A TableWriter writes rows in the form that every reader knows: plain values in pages of
// version 1, with Snappy. Only a categorical column has a dictionary.
type TableWriter struct {
	out      countingWriter
	schema   []element
	metadata map[string]string
	arrow    *arrowschema.Schema
	leaves   []leafWriter
	packer   packer

	groups [][]byte // encoded for the footer
	rows   int64    // in those

	// Of the row group:
	pendingRows    int64
	pending, limit int64 // bytes
}

// A countingWriter knows its place in the file.
type countingWriter struct {
	to    *bufio.Writer
	count int64
}

func (w *countingWriter) Write(p []byte) (int, error) {
	n, err := w.to.Write(p)
	w.count += int64(n)
	return n, err
}

func (w *countingWriter) writeAll(p []byte) error {
	_, err := w.Write(p)
	return err
}

// NewTableWriter starts a file. It gathers about so many bytes in memory, and the rest of a row group in tempDir.
func NewTableWriter(out io.Writer, columns *Columns, memory int64, tempDir string) *TableWriter {
	w := &TableWriter{out: countingWriter{to: bufio.NewWriterSize(out, 32<<10)}, schema: columns.elements(),
		metadata: map[string]string{}, arrow: columns.arrow, limit: rowGroupBytes}
	maps.Copy(w.metadata, columns.metadata)
	root, _ := newTree(w.schema) // of sound trees and single leaves
	w.packer.pageBytes = min(max(int(memory/2)/max(len(root.leaves), 16), 1<<10), 256<<10)
	w.packer.spool = spool{memory: memory / 4, scratch: scratch.Lazy{Dir: tempDir}}
	forCategories := max(memory/4, leastForCategories)
	for place, leaf := range root.leaves {
		w.leaves = append(w.leaves, leafWriter{leaf: leaf, packer: &w.packer, statistics: newStatistics(leaf),
			categories: columns.categoriesOf(place, &forCategories)})
	}
	w.out.writeAll([]byte(Magic)) // it is only buffered, and cannot fail
	return w
}

// Write writes one row, and keeps no reference to it.
func (w *TableWriter) Write(row Row) error {
	for i := range w.leaves {
		var values Row
		values, row = row.cutLeaf()
		size, err := w.leaves[i].addRow(values)
		if err != nil {
			return err
		}
		w.pending += int64(size)
	}
	w.pendingRows++
	if w.pending < w.limit {
		return nil
	}
	return w.endGroup()
}

func (w *TableWriter) endGroup() error {
	if w.pendingRows == 0 {
		return nil
	}
	start, chunks := w.out.count, make([][]byte, len(w.leaves))
	var unpackedSize int64
	for i := range w.leaves {
		chunk, size, err := w.leaves[i].endChunk(&w.out)
		if err != nil {
			return err
		}
		chunks[i], unpackedSize = chunk, unpackedSize+size
	}
	w.packer.spool.reset()
	w.groups = append(w.groups, new(record).list(groupChunks, wireStruct, chunks...).i64(groupUnpackedSize, unpackedSize).
		i64(groupRows, w.pendingRows).i64(groupAt, start).i64(groupSize, w.out.count-start).end())
	w.rows += w.pendingRows
	w.pendingRows, w.pending = 0, 0
	return nil
}

// Close writes the footer.
func (w *TableWriter) Close() error {
	if err := w.endGroup(); err != nil {
		return err
	}
	footer := w.encodeFooter()
	footer = append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), Magic...)
	if err := w.out.writeAll(footer); err != nil {
		return err
	}
	return w.out.to.Flush()
}

func (w *TableWriter) encodeFooter() []byte {
	if w.arrow != nil {
		w.metadata[arrowschema.Key] = w.arrow.Encode(w.metadata)
	}
	var schema, pairs [][]byte
	for i := range w.schema {
		schema = append(schema, w.schema[i].encoded)
	}
	r := new(record).i32(fileVersion, 2).list(fileSchema, wireStruct, schema...).i64(fileRows, w.rows).list(fileGroups, wireStruct, w.groups...)
	for _, key := range slices.Sorted(maps.Keys(w.metadata)) {
		pairs = append(pairs, new(record).text(pairKey, key).text(pairValue, w.metadata[key]).end())
	}
	if len(pairs) > 0 {
		r.list(fileMetadata, wireStruct, pairs...)
	}
	const orderOfType = 1 // without it, readers ignore the bounds
	orders := slices.Repeat([][]byte{new(record).record(orderOfType, new(record)).end()}, len(w.leaves))
	return r.text(fileCreatedBy, "plumb").list(fileColumnOrders, wireStruct, orders...).end()
}

// Release removes the scratch file, whether or not the table was closed.
func (w *TableWriter) Release() { w.packer.spool.scratch.Close() }
