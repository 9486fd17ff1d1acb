// Package gpx reads the waypoints, routes and tracks of GPX 1.0 and 1.1 as rows, one for each point.
package gpx

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/format/xmlscan"
)

// A Row is one point. It lasts until the function that it is given to returns.
type Row struct {
	// Lon and Lat are as they are written, or empty.
	Lon, Lat []byte
	// Object is the row as JSON: its kind; the number, name and segment of its route or track;
	// lon and lat; and each of its elements, those within extensions too, under its own name.
	Object []byte
}

// Options tunes the reading.
type Options struct {
	// Layer is waypoints, routes or tracks, or empty for all in the file's order.
	Layer string
	// MaxRow limits the bytes of a row, and TooLong is the error for more.
	MaxRow  int
	TooLong error
}

var (
	layers   = []string{"waypoints", "routes", "tracks"}
	elements = []string{"wpt", "rte", "trk"} // of each layer
)

type reader struct {
	*xmlscan.Scanner
	Options
	visit    func(Row) error
	visitErr error

	row  Row
	uses map[string]int // of each name in the row
	text []byte         // of the open elements, end to end
}

// Read gives visit each point within the gpx element that s has just started.
// An error of visit is returned as it is.
func Read(s *xmlscan.Scanner, opts Options, visit func(Row) error) error {
	wanted, err := elementOf(opts.Layer)
	if err != nil {
		return err
	}
	r := &reader{Scanner: s, Options: opts, visit: visit, uses: map[string]int{}}
	paths := 0
	for more := true; more; more = s.NextChild(0) { // one file may have been appended to another
		for name := range s.Children() {
			switch element := string(name); {
			case wanted != "" && element != wanted:
			case element == "wpt":
				r.readPoint([]byte(`{"kind":"waypoint"`))
			case element == "rte":
				r.readPath("route", paths)
				paths++
			case element == "trk":
				r.readPath("track", paths)
				paths++
			}
		}
	}
	if r.visitErr != nil {
		return r.visitErr
	}
	return s.Err()
}

// elementOf also takes GDAL's names for the layers of points.
func elementOf(layer string) (string, error) {
	switch layer {
	case "":
		return "", nil
	case "route_points":
		return "rte", nil
	case "track_points":
		return "trk", nil
	}
	i, err := source.ChooseLayer(layers, layer)
	return elements[i], err
}

// readPath reads a route or a track. The schema puts its name before its points.
func (r *reader) readPath(kind string, number int) {
	start := fmt.Appendf(nil, `{"kind":%q,"path":%d`, kind, number)
	named, segments := start, 0
	for name := range r.Children() {
		switch string(name) {
		case "name":
			r.text = r.AppendText(r.text[:0], r.MaxRow)
			named = source.AppendString(append(slices.Clip(start), `,"path_name":`...), bytes.TrimSpace(r.text))
		case "rtept", "trkpt":
			r.readPoint(named)
		case "trkseg":
			inSegment := fmt.Appendf(slices.Clip(named), `,"segment":%d`, segments)
			segments++
			for name := range r.Children() {
				if string(name) == "trkpt" {
					r.readPoint(inSegment)
				}
			}
		}
	}
}

// readPoint reads a point whose row begins with start.
func (r *reader) readPoint(start []byte) {
	row := &r.row
	row.Lon = append(row.Lon[:0], bytes.TrimSpace(r.Attribute("lon"))...)
	row.Lat = append(row.Lat[:0], bytes.TrimSpace(r.Attribute("lat"))...)
	row.Object = appendNumber(append(append(row.Object[:0], start...), `,"lon":`...), row.Lon)
	row.Object = appendNumber(append(row.Object, `,"lat":`...), row.Lat)
	r.text = r.text[:0]
	clear(r.uses)
	for name := range r.Children() {
		r.readElement(string(name))
	}
	if r.Err() != nil {
		return
	}
	row.Object = append(row.Object, '}')
	if r.visitErr = r.visit(*row); r.visitErr != nil {
		r.Stop(r.visitErr)
	}
}

// readElement adds an element's attributes, its descendants, and then any text of its own.
func (r *reader) readElement(name string) {
	for attribute, value := range r.Attributes() {
		r.addMember(name+"_"+string(attribute), value)
		if len(r.row.Object) > r.MaxRow {
			r.Stop(r.TooLong)
			return
		}
	}
	start := len(r.text)
	defer func() { r.text = r.text[:start] }()
	for depth := r.Depth(); r.Depth() >= depth; {
		switch r.Next() {
		case xmlscan.Done:
			return
		case xmlscan.Start:
			if name == "link" { // whose type is not the point's
				r.readElement("link_" + string(r.Name()))
			} else {
				r.readElement(string(r.Name()))
			}
		case xmlscan.Text:
			r.text = append(r.text, r.Text()...)
		}
		if len(r.text)+len(r.row.Object) > r.MaxRow {
			r.Stop(r.TooLong)
		}
	}
	if text := bytes.TrimSpace(r.text[start:]); len(text) > 0 {
		r.addMember(name, text)
	}
}

// addMember numbers a name that the row already has, as in link_href_2.
func (r *reader) addMember(name string, value []byte) {
	key := name
	for r.uses[key] > 0 || isOwnColumn(key) {
		r.uses[name] = max(r.uses[name], 1) + 1
		key = name + "_" + strconv.Itoa(r.uses[name])
	}
	r.uses[key] = 1
	if len(r.uses) > table.MaxColumns {
		r.Stop(fmt.Errorf("a point has more than the limit of %d elements", table.MaxColumns))
	}
	object := append(source.AppendString(append(r.row.Object, ','), []byte(key)), ':')
	switch name {
	case "ele", "magvar", "geoidheight", "sat", "hdop", "vdop", "pdop", "ageofdgpsdata", "dgpsid", "course", "speed":
		object = appendNumber(object, value)
	case "time", "name", "cmt", "desc", "src", "sym", "type", "fix", "url", "urlname", "link_text":
		object = source.AppendString(object, value)
	default: // an extension, whose type is unknown
		if jsonscan.IsNumber(value) {
			object = append(object, value...)
		} else {
			object = source.AppendString(object, value)
		}
	}
	r.row.Object = object
}

func isOwnColumn(name string) bool {
	switch name {
	case "kind", "path", "path_name", "segment", "lon", "lat":
		return true
	}
	return false
}

// appendNumber appends text as a JSON number, or as null or a string if it is none.
func appendNumber(dst, text []byte) []byte {
	f, isDecimal := decimal.Parse(text)
	switch {
	case len(text) == 0:
		return append(dst, "null"...)
	case jsonscan.IsNumber(text):
		return append(dst, text...)
	case isDecimal:
		return decimal.Append(dst, f)
	}
	return source.AppendString(dst, text)
}
