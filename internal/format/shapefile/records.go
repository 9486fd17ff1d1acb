package shapefile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/format/source"
)

const (
	headerSize       = 100
	recordHeaderSize = 8
)

// records finds the records of the .shp: by the .shx, since editing leaves dead
// ones between them and moves others to the end, or else one after another.
type records struct {
	shp      io.ReaderAt
	size     int64
	in       *bufio.Reader
	position int64 // of in
	shapes   shapeReader

	index     *bufio.Reader // the .shx, or nil
	indexLeft int64         // entries
	following int64         // where the record after the last one sought starts
	end       int64         // of the records
}

func openRecords(files Files, sink *source.Sink) (*records, error) {
	r := &records{shp: files.SHP, size: files.Size, position: headerSize, following: headerSize}
	r.in = bufio.NewReaderSize(io.NewSectionReader(r.shp, 0, r.size), bufferSize)
	var err error
	if r.end, err = readHeader(r.in); err != nil {
		return nil, fmt.Errorf("the .shp file: %w", err)
	}
	if files.SHX == nil {
		sink.WarnOnce("there is no .shx file, so the shapes are read one after another")
		if r.end <= headerSize {
			r.end = r.size // a writer that could not go back to fill in the length
		}
		return r, nil
	}
	r.index = bufio.NewReader(files.SHX)
	length, err := readHeader(r.index)
	if err != nil {
		return nil, fmt.Errorf("the .shx file: %w", err)
	}
	if r.indexLeft = (length - headerSize) / 8; r.indexLeft <= 0 && r.size > headerSize {
		sink.WarnOnce("the .shx file lists no shapes, though the .shp file is not empty; remove it to read them all")
	}
	return r, nil
}

// readHeader returns the length that a .shp or .shx file gives for itself.
func readHeader(in io.Reader) (int64, error) {
	var header [headerSize]byte
	if _, err := io.ReadFull(in, header[:]); err != nil {
		return 0, cutOff(err)
	}
	if string(header[:4]) != Magic {
		return 0, errors.New("it does not start as a shapefile does")
	}
	return words(header[24:]), nil
}

// words converts a big-endian count of 16-bit words to bytes.
func words(b []byte) int64 { return 2 * int64(binary.BigEndian.Uint32(b)) }

// next returns the offset of the next record, 0 for one that was never written, or io.EOF.
func (r *records) next() (int64, error) {
	if r.index == nil {
		if r.following >= r.end {
			return 0, io.EOF
		}
		return r.following, nil
	}
	if r.indexLeft <= 0 {
		return 0, io.EOF
	}
	r.indexLeft--
	entry, err := r.index.Peek(8)
	if err != nil {
		return 0, fmt.Errorf("the .shx file: %w", cutOff(err))
	}
	offset := words(entry)
	r.index.Discard(8)
	if offset != 0 && offset < headerSize {
		return 0, errors.New("the .shx file points into the header of the .shp file")
	}
	return offset, nil
}

// read returns the shape of the record at offset.
func (r *records) read(offset int64) (orb.Geometry, error) {
	if offset == 0 {
		return nil, nil
	}
	length, err := r.seek(offset)
	if err != nil {
		return nil, err
	}
	geometry, err := r.shapes.read(r.in, length)
	r.position += length - r.shapes.left
	return geometry, err
}

// skip passes over the record at offset. Only without a .shx does its length matter.
func (r *records) skip(offset int64) (err error) {
	if r.index == nil {
		_, err = r.seek(offset)
	}
	return err
}

// seek moves to the content of the record at offset, and returns its length.
func (r *records) seek(offset int64) (int64, error) {
	if ahead := offset - r.position; ahead >= 0 && ahead <= int64(r.in.Buffered()) {
		r.in.Discard(int(ahead))
	} else {
		r.in.Reset(io.NewSectionReader(r.shp, offset, max(r.size-offset, 0)))
	}
	header, err := r.in.Peek(recordHeaderSize)
	if err != nil {
		return 0, fmt.Errorf("the .shp file: %w", cutOff(err))
	}
	length := words(header[4:])
	r.in.Discard(recordHeaderSize)
	r.position = offset + recordHeaderSize
	if r.following = r.position + length; r.following > r.size {
		return 0, fmt.Errorf("the .shp file is cut off or damaged: a record ends at byte %d of %d", r.following, r.size)
	}
	return length, nil
}
