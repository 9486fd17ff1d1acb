package flatgeobuf

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/flatbuffer"
	"github.com/plumb/plumb/internal/format/source"
)

// maxHeaderBytes is the limit that the format's own readers set.
const maxHeaderBytes = 10 << 20

var errCutOff = errors.New("the file ends too soon: it may have been cut off")

// A Reader reads a file from start to end, so a pipe needs no copy. The index is passed over.
type Reader struct {
	in   *bufio.Reader
	sink *source.Sink

	geometryType uint64 // of all features, or typeUnknown
	count        uint64 // 0 if unknown
	indexBytes   int64
	columns      *columns

	data     []byte
	buffer   flatbuffer.Buffer
	vertices source.Vertices
	points   source.Slab[plumb.Point]
}

// Open reads the header of a stream that starts with Magic.
func Open(in io.Reader, sink *source.Sink) (*Reader, error) {
	r := &Reader{in: bufio.NewReaderSize(in, 64<<10), sink: sink}
	sink.WholeRealIDs = true // the format's JavaScript library has no integers
	if err := r.readHeader(); err != nil {
		return nil, fmt.Errorf("the FlatGeobuf header: %w", err)
	}
	return r, nil
}

func orCutOff(err error) error {
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		return errCutOff
	}
	return err
}

// next reads a FlatBuffer after its length. It grows its memory only as bytes arrive, since the length may be false.
func (r *Reader) next(limit int) (flatbuffer.Record, error) {
	prefix, err := r.in.Peek(flatbuffer.OffsetSize)
	if err != nil {
		return flatbuffer.Record{}, orCutOff(err)
	}
	length := flatbuffer.Uint(prefix)
	if length > uint64(limit) {
		return flatbuffer.Record{}, fmt.Errorf("it is damaged, or larger than the limit of %d MiB", limit>>20)
	}
	r.in.Discard(flatbuffer.OffsetSize)
	for r.data = r.data[:0]; len(r.data) < int(length); {
		have := len(r.data)
		step := min(int(length)-have, max(have, 64<<10))
		r.data = slices.Grow(r.data, step)[:have+step]
		if _, err := io.ReadFull(r.in, r.data[have:]); err != nil {
			return flatbuffer.Record{}, orCutOff(err)
		}
	}
	return r.buffer.Root(r.data), nil
}

func (r *Reader) readHeader() error {
	if _, err := r.in.Discard(len(Magic) + 1); err != nil {
		return orCutOff(err)
	}
	header, err := r.next(maxHeaderBytes)
	if err != nil {
		return err
	}
	r.geometryType, r.count = header.Scalar(headerGeometryType, 1, typeUnknown), header.Scalar(headerCount, 8, 0)
	r.columns = readColumns(header, headerColumns)
	if system, ok := header.Child(headerCRS); ok {
		r.readCRS(system)
	}
	r.indexBytes, err = indexBytes(r.count, header.Scalar(headerNodeSize, 2, defaultNodeSize))
	return cmp.Or(header.Err(), err)
}

func (r *Reader) readCRS(system flatbuffer.Record) {
	code, definition := system.Text(crsCodeText), system.Text(crsWKT)
	if number := int32(system.Scalar(crsCode, 4, 0)); number > 0 {
		code = strconv.Itoa(int(number))
	}
	if r.sink.CRS = crs.Normalize(definition); code != "" && crs.Code(r.sink.CRS) == "" {
		r.sink.CRS = cmp.Or(crs.Normalize(cmp.Or(system.Text(crsOrganization), "EPSG")+":"+code), r.sink.CRS)
	}
	if r.sink.CRS == "" && code+definition != "" {
		r.sink.WarnOnce("the header's coordinate system is not understood, and so is unknown")
	}
}

// indexBytes returns the size of a packed R-tree, which has a level above its leaves even if there is only one.
func indexBytes(features, nodeSize uint64) (int64, error) {
	const entrySize = 40 // a box and an offset
	switch {
	case features == 0 || nodeSize == 0:
		return 0, nil
	case nodeSize == 1 || features > math.MaxInt64/entrySize/4:
		return 0, flatbuffer.ErrDamaged
	}
	entries, level := features, features
	for entries == features || level > 1 {
		level = (level + nodeSize - 1) / nodeSize
		entries += level
	}
	return int64(entries) * entrySize, nil
}

// Read delivers the features in the order of the file, holding one at a time.
func (r *Reader) Read() error {
	if _, err := io.CopyN(io.Discard, r.in, r.indexBytes); err != nil {
		return fmt.Errorf("the FlatGeobuf index: %w", orCutOff(err))
	}
	for position := int64(0); ; position++ {
		_, err := r.in.Peek(1)
		switch {
		case err == io.EOF && uint64(position) < r.count:
			return fmt.Errorf("it has %d of its %d features: %w", position, r.count, errCutOff)
		case err == io.EOF:
			return nil
		case err != nil:
			return err
		case r.count > 0 && uint64(position) == r.count:
			return fmt.Errorf("more follows the %d features that its header counts: it is damaged, or is several files in one", r.count)
		}
		f, err := r.readFeature()
		if err != nil {
			return source.InFeature(position, err)
		}
		if err := r.sink.Feature(f); err != nil {
			return err
		}
	}
}

func (r *Reader) readFeature() (f plumb.Feature, err error) {
	feature, err := r.next(math.MaxInt32)
	if err != nil {
		return f, err
	}
	r.vertices.Reset()
	if geometry, ok := feature.Child(featureGeometry); ok {
		f.Geometry = r.geometry(geometry, r.geometryType, 0)
	}
	columns := r.columns
	if own := readColumns(feature, featureColumns); own != nil {
		columns = own
	}
	f.Properties, err = columns.properties(feature.Vector(featureProperties, 1), r.sink)
	return f, cmp.Or(feature.Err(), err)
}
