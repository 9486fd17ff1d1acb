package csvmap

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/format/csvscan"
)

const (
	maxColumns      = 1 << 16
	maxGeometryCell = math.MaxInt32 - base.MaxPropertiesBytes
	maxRowBytes     = math.MaxInt32 - csvscan.Padding - 1 // so that the buffer's size fits any int
)

var (
	errLongGeometry   = fmt.Errorf("the geometry is longer than the limit of %d MiB", maxGeometryCell>>20)
	errLongProperties = fmt.Errorf("the cells beside the geometry are longer than the limit of %d MiB; is a quote left open?", base.MaxPropertiesBytes>>20)
)

// records reads the rows of a map that are not blank, within the limits on a feature.
type records struct {
	csvscan.Splitter // has the cells of the row
	in               *csvscan.Reader
	line             int64 // where the row starts, from 1
}

func newSplitter(delimiter byte) csvscan.Splitter {
	return csvscan.Splitter{Delimiter: delimiter, MaxCells: maxColumns}
}

func newRecords(text io.Reader, l layout) records {
	limits := csvscan.Limits{MaxBytes: maxRowBytes, TooLong: errLongGeometry, Check: l.checkSizes}
	return records{Splitter: newSplitter(l.delimiter), in: csvscan.NewReader(text, limits)}
}

// next reads the next row, or returns io.EOF. The caller may overwrite its cells.
func (r *records) next() error {
	for {
		r.line = r.in.Line()
		record, err := r.in.Peek(&r.Splitter)
		if err != nil {
			return err
		}
		r.in.Pass(record)
		if !isBlankRow(r.Cells) {
			return nil
		}
	}
}

// release lets go of the memory of a long row.
func (r *records) release() { r.in.Release(&r.Splitter) }

// isBlankRow passes over 0x1a too, which ends DOS text.
func isBlankRow(cells [][]byte) bool {
	return !slices.ContainsFunc(cells, func(cell []byte) bool { return len(bytes.TrimLeft(cell, " \t\x1a")) > 0 })
}

// checkSizes holds the geometry of a row to one limit, and its other cells to another.
func (l layout) checkSizes(cells [][]byte) error {
	properties := 0
	for i, cell := range cells {
		if i != l.geometry {
			properties += len(cell)
		} else if len(cell) > maxGeometryCell {
			return errLongGeometry
		}
	}
	if properties > base.MaxPropertiesBytes {
		return errLongProperties
	}
	return nil
}
