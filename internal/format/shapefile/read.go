// Package shapefile reads Esri shapefiles: shapes from the .shp, where they lie from the
// .shx, properties from the .dbf and .cpg, and the coordinate system from the .prj.
package shapefile

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/source"
)

// Magic starts a .shp file, and a .shx file too.
const Magic = "\x00\x00\x27\x0a"

const bufferSize = 64 << 10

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
		if err == nil && live {
			f.Geometry, err = records.read(offset)
		} else if err == nil {
			err = records.skip(offset)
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
		if records.shapes.clockwiseHole {
			sink.WarnOnce("a clockwise ring that lies in another is read as a hole, first in feature %d", count-deleted)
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

func cutOff(err error) error {
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		return errors.New("it is cut off")
	}
	return err
}
