package answers

import (
	"io"
	"math"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/csvout"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/join/points"
)

type csvWriter struct {
	buffer
	layout  Layout
	encoder csvout.Encoder
	input   inputCells
	fields  table.Picker
}

func newCSVWriter(out io.Writer, layout Layout) *csvWriter {
	w := &csvWriter{buffer: buffer{to: out}, layout: layout, input: newInputCells(layout),
		encoder: csvout.Encoder{Comma: ',', Raw: layout.Raw}, fields: table.NewPicker(layout.Fields)}
	if layout.Format == TSV {
		w.encoder.Comma = '\t'
	}
	for _, name := range layout.allNames(layout.inputNames()) {
		w.text = append(w.encoder.AppendString(w.text, name), w.encoder.Comma)
	}
	w.text[len(w.text)-1] = '\n'
	return w
}

// NewRenderer renders the cells after one byte, which counts those that the guard changed.
func (w *csvWriter) NewRenderer() Renderer {
	encoder, chosen := csvout.Encoder{Comma: w.encoder.Comma, Raw: w.layout.Raw}, w.fields
	return func(dst []byte, id plumb.ID, properties []byte) []byte {
		start := len(dst)
		dst, encoder.Guarded = append(dst, 0), 0
		if n, ok := id.Int(); ok {
			dst = appendInt(dst, n)
		} else {
			dst = encoder.AppendString(dst, id.String())
		}
		if chosen.Len() > 0 {
			for _, value := range chosen.Pick(properties) {
				dst = encoder.Append(append(dst, encoder.Comma), fields.Text(source.OneLine(value)))
			}
		}
		dst[start] = byte(min(encoder.Guarded, math.MaxUint8))
		return dst
	}
}

func (w *csvWriter) Write(line *Line) error {
	text, comma := w.text, w.encoder.Comma
	if w.layout.RowNumbers {
		text = append(appendInt(text, line.Run.First+int64(line.Row)), comma)
	} else if w.layout.Input != nil {
		row, plain := line.Run.Row(line.Row)
		if plain && comma == ',' {
			text = append(append(text, row...), comma)
		} else {
			for _, cell := range w.input.cells(row) {
				text = append(w.encoder.Append(text, cell), comma)
			}
		}
	}
	w.encoder.Guarded += int64(line.Feature[0])
	switch feature := line.Feature[1:]; {
	case !w.layout.Events:
		text = append(text, feature...)
	case w.layout.RowNumbers:
		text = append(append(append(text, feature...), comma), line.Event...)
	default:
		text = append(append(append(text, line.Event...), comma), feature...)
	}
	if w.layout.Value.Name != "" {
		text = appendNumber(append(text, comma), line.Value, "")
	}
	for _, value := range line.Aggregates {
		text = appendNumber(append(text, comma), value, "")
	}
	return w.keep(append(text, '\n'))
}

func (w *csvWriter) Close() error { return w.Flush() }

func (w *csvWriter) Warnings() []error {
	warnings := w.input.warnings()
	if n := w.encoder.Guarded; n == 1 {
		warnings = append(warnings, advice.Errorf(advice.WriteRaw, "1 cell that a spreadsheet would run as a formula got a leading apostrophe"))
	} else if n > 1 {
		warnings = append(warnings, advice.Errorf(advice.WriteRaw, "%d cells that a spreadsheet would run as formulas got a leading apostrophe", n))
	}
	return warnings
}

// inputCells gives the input's rows as cells of text, whether they are delimited or JSON.
type inputCells struct {
	splitter *points.Splitter
	members  table.Picker
}

func newInputCells(layout Layout) inputCells {
	if layout.Input == nil {
		return inputCells{}
	}
	if splitter := layout.Input.Splitter(); splitter != nil {
		return inputCells{splitter: splitter}
	}
	return inputCells{members: table.NewPicker(layout.Input.Columns())}
}

func (in *inputCells) cells(row []byte) [][]byte {
	if in.splitter != nil {
		return in.splitter.Split(row)
	}
	values := in.members.Pick(row)
	for i, value := range values {
		values[i] = fields.Text(source.OneLine(value))
	}
	return values
}

func (in *inputCells) warnings() []error {
	if in.members.Stray == "" {
		return nil
	}
	return []error{advice.Errorf(advice.WriteJSONLines, "keys such as %q first came after the header was written, and are left out", in.members.Stray)}
}
