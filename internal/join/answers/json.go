package answers

import (
	"bytes"
	"io"
	"math"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/geojson"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/join/points"
)

// jsonWriter writes each line as one flat object, which GeoJSON wraps in a feature.
type jsonWriter struct {
	buffer
	layout   Layout
	splitter *points.Splitter
	fields   table.Picker

	inputKeys, addedKeys [][]byte // each as "name":
	eventKey             []byte
	added                map[string]bool

	object    []byte // scratch for a feature's properties
	crsMember []byte // for each feature of GeoJSON lines
	started   bool
}

func newJSONWriter(out io.Writer, layout Layout) *jsonWriter {
	w := &jsonWriter{buffer: buffer{to: out}, layout: layout, fields: table.NewPicker(layout.Fields), added: map[string]bool{}}
	if layout.Input != nil {
		w.splitter = layout.Input.Splitter()
	}
	input := source.UniqueNames(layout.inputNames())
	w.inputKeys = source.Keys(input)
	for _, name := range layout.addedNames(input) {
		w.addedKeys, w.added[name] = append(w.addedKeys, appendKey(nil, []byte(name))), true
	}
	if layout.Events {
		name := layout.eventName(input)
		w.eventKey, w.added[name] = appendKey(nil, []byte(name)), true
	}
	switch member := crs.ToGeoJSON(layout.CRS); {
	case layout.Format == JSON:
		w.text = []byte("[")
	case layout.Format == GeoJSONLines:
		w.crsMember = member
	case layout.Format == GeoJSON && member != nil:
		w.text = []byte(`{"type":"FeatureCollection","crs":` + string(member) + `,"features":[`)
	case layout.Format == GeoJSON:
		w.text = []byte(`{"type":"FeatureCollection","features":[`)
	}
	return w
}

func appendKey(dst, name []byte) []byte { return append(source.AppendString(dst, name), ':') }

func (w *jsonWriter) NewRenderer() Renderer {
	fields := w.fields
	return func(dst []byte, id plumb.ID, properties []byte) []byte {
		dst = source.AppendID(append(dst, w.addedKeys[0]...), id)
		if fields.Len() == 0 {
			return dst
		}
		for i, value := range fields.Pick(properties) {
			if dst = append(append(dst, ','), w.addedKeys[1+i]...); value == nil {
				dst = append(dst, "null"...)
			} else {
				dst = append(dst, source.OneLine(value)...)
			}
		}
		return dst
	}
}

func (w *jsonWriter) Write(line *Line) error {
	text, inArray := w.text, w.layout.Format == JSON || w.layout.Format == GeoJSON
	if inArray {
		if w.started {
			text = append(text, ',')
		}
		text, w.started = append(text, '\n'), true
	}
	if w.layout.Format.HasGeometry() {
		w.object = w.appendObject(w.object[:0], line)
		feature := plumb.Feature{Geometry: line.geometry(), Properties: w.object}
		out := source.Output{To: w.to, Text: text}
		if geojson.WriteFeature(&out, feature, w.crsMember); out.Err != nil {
			return out.Err
		}
		text = out.Text
	} else {
		text = w.appendObject(text, line)
	}
	if !inArray {
		text = append(text, '\n')
	}
	return w.keep(text)
}

func (w *jsonWriter) appendObject(text []byte, line *Line) []byte {
	text = append(text, '{')
	switch {
	case w.layout.RowNumbers:
		text = append(appendInt(append(text, w.inputKeys[0]...), line.Run.First+int64(line.Row)), ',')
	case w.splitter != nil:
		text = w.appendCells(text, line)
	case w.layout.Input != nil:
		text = w.appendMembers(text, line)
	}
	switch {
	case !w.layout.Events:
		text = append(text, line.Feature...)
	case w.layout.RowNumbers:
		text = w.appendEvent(append(append(text, line.Feature...), ','), line)
	default:
		text = append(append(w.appendEvent(text, line), ','), line.Feature...)
	}
	for i, key := range w.addedKeys[w.layout.valueColumn():] {
		value := line.Value
		if i > 0 {
			value = line.Aggregates[i-1]
		}
		text = appendNumber(append(append(text, ','), key...), value, "null")
	}
	return append(text, '}')
}

func (w *jsonWriter) appendEvent(text []byte, line *Line) []byte {
	return append(append(append(append(text, w.eventKey...), '"'), line.Event...), '"')
}

// appendCells passes a delimited row on. Its coordinates become numbers. All else stays text
// unless the Reader has found types, since only the user knows whether 1234 is a number or a postcode.
func (w *jsonWriter) appendCells(text []byte, line *Line) []byte {
	row, _ := line.Run.Row(line.Row)
	p := line.Run.Points[line.Row]
	for i, cell := range w.splitter.Split(row) {
		text = append(text, w.inputKeys[i]...)
		switch axis := w.layout.Input.Axis(i); {
		case axis < 0 && w.layout.Input.Columns()[i].Kind != table.String:
			text = points.AppendTyped(text, cell)
		case axis < 0:
			text = source.AppendString(text, cell)
		case jsonscan.IsNumber(cell):
			text = append(text, cell...)
		case !math.IsNaN(p[0]):
			text = decimal.Append(text, p[axis])
		case len(bytes.TrimSpace(cell)) == 0:
			text = append(text, "null"...)
		default:
			text = source.AppendString(text, cell)
		}
		text = append(text, ',')
	}
	return text
}

// appendMembers passes a JSON row on. A key that the first rows did not have may
// clash with a name that is already in use; then it is the key that gets a prefix.
func (w *jsonWriter) appendMembers(text []byte, line *Line) []byte {
	row, _ := line.Run.Row(line.Row)
	for name, value := range fields.Members(row) {
		for w.added[string(name)] {
			name = append([]byte("point_"), name...)
		}
		text = append(append(appendKey(text, name), source.OneLine(value)...), ',')
	}
	return text
}

func (w *jsonWriter) Close() error {
	switch w.layout.Format {
	case JSON:
		w.text = append(w.text, "\n]\n"...)
	case GeoJSON:
		w.text = append(w.text, "\n]}\n"...)
	}
	return w.Flush()
}

func (w *jsonWriter) Warnings() []error { return nil }
