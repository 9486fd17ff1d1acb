package points

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"

	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/gpx"
	"github.com/plumb/plumb/internal/format/xmlscan"
)

// startsAsXML reports whether a declaration, a comment, or the root of GPX or KML comes next,
// in any form of Unicode. A header such as <lat>,<lon> is not taken for one.
func startsAsXML(in *bufio.Reader) bool {
	var start []byte
	for n := 1; len(start) < len("<gpx"); n++ {
		head, err := in.Peek(n)
		if err != nil {
			return false
		}
		if c := head[n-1]; c > ' ' && bytes.IndexByte([]byte("\xef\xbb\xbf\xfe\xff"), c) < 0 {
			start = append(start, c)
		}
		if len(start) > 0 && start[0] != '<' {
			return false
		}
	}
	return start[1] == '?' || start[1] == '!' || string(start) == "<gpx" || string(start) == "<kml"
}

// openXML opens GPX, and leaves any other document to the reader of maps.
func (r *Reader) openXML(document io.Reader) error {
	var seen bytes.Buffer
	start, err := xmlscan.Decode(io.TeeReader(io.LimitReader(document, xmlscan.MaxTagBytes), &seen), r.opts.Encoding, nil)
	if err != nil {
		return err
	}
	s := xmlscan.New(start)
	hasRoot := s.NextChild(0)
	whole := io.MultiReader(&seen, document)
	switch {
	case s.Err() != nil:
		return s.Err()
	case !hasRoot:
		return errEmpty
	case string(s.Name()) == "Workbook":
		return errSpreadsheet
	case string(s.Name()) != "gpx":
		return r.openLayer(whole, r.opts.Encoding)
	}
	r.crs = crs.WGS84
	r.read = func() error { return r.readGPX(whole) }
	return nil
}

func (r *Reader) readGPX(document io.Reader) error {
	text, err := xmlscan.Decode(document, r.opts.Encoding, r.noteGuess)
	if err != nil {
		return err
	}
	s, degrees := xmlscan.New(text), numbers{degrees: true}
	s.NextChild(0)
	opts := gpx.Options{Layer: r.opts.Layer, MaxRow: r.opts.MaxLine, TooLong: tooLong(r.opts.MaxLine)}
	err = gpx.Read(s, opts, func(row gpx.Row) error {
		p, _ := degrees.point(row.Lon, row.Lat) // degrees are never ambiguous
		if math.IsNaN(p[0]) {
			r.noteUnreadable(0, coordinates{y: 1}, row.Lon, row.Lat)
		}
		return r.addObject(p, row.Object)
	})
	if err != nil {
		return fmt.Errorf("row %d: %w", r.rows(), err)
	}
	return nil
}
