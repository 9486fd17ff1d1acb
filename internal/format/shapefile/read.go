// Package shapefile reads Esri shapefiles: shapes from the .shp, where they lie from the
// .shx, properties from the .dbf and .cpg, and the coordinate system from the .prj.
package shapefile

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/source"
)

// Magic starts a .shp file, and a .shx file too.
const Magic = "\x00\x00\x27\x0a"

const (
	headerSize       = 100
	recordHeaderSize = 8
	bufferSize       = 64 << 10
)

// Files are the parts of one shapefile. All but the .shp may be missing.
type Files struct {
	SHP      io.ReaderAt
	Size     int64
	SHX, DBF io.Reader
	CPG      string
}

// Read delivers the records that are not deleted.
func Read(files Files, sink *source.Sink) error {
	records, err := openRecords(files, sink)
	if err != nil {
		return err
	}
	rows := new(table)
	if files.DBF == nil {
		sink.WarnOnce("there is no .dbf file, so the features have no properties")
	} else if rows, err = openTable(files.DBF, cmp.Or(sink.Encoding, files.CPG), sink); err != nil {
		return fmt.Errorf("the .dbf file: %w", err)
	}
	var shapes shapeReader
	var count, deleted int64
	for ; ; count++ {
		offset, err := records.next()
		if err == io.EOF {
			break
		}
		var f plumb.Feature
		live := true
		if err == nil && count < rows.length {
			f.Properties, live, err = rows.next()
		}
		if err == nil && offset != 0 && (live || files.SHX == nil) {
			var length int64
			if length, err = records.seek(offset); err == nil && live {
				f.Geometry, err = shapes.read(records.in, length)
				records.position += length - shapes.left
			}
		}
		switch {
		case err != nil && deleted > 0:
			return source.InFeature(count-deleted, fmt.Errorf("record %d: %w", count+1, err))
		case err != nil:
			return source.InFeature(count, err)
		case !live:
			deleted++
			continue
		}
		sink.Progress(records.position, files.Size)
		if err := sink.Feature(f); err != nil {
			return err
		}
	}
	if deleted > 0 {
		sink.WarnOnce("records that the .dbf file marks as deleted are left out: %d", deleted)
	}
	if files.DBF != nil && rows.length != count {
		sink.WarnOnce("there are %d shapes but %d rows in the .dbf file; they are paired in order, so check that the files belong together", count, rows.length)
	}
	// A zip archive verifies a member's checksum only at its end.
	for _, rest := range []io.Reader{files.SHX, files.DBF} {
		if rest != nil {
			if _, err := io.Copy(io.Discard, rest); err != nil {
				return err
			}
		}
	}
	return nil
}

// records finds the records of the .shp: by the .shx, since editing leaves dead
// ones between them and moves others to the end, or else one after another.
type records struct {
	shp      io.ReaderAt
	size     int64
	in       *bufio.Reader
	position int64 // of in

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

func cutOff(err error) error {
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		return errors.New("it is cut off")
	}
	return err
}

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
