package answers

import (
	"io"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/base/printable"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/table"
)

const (
	// A table holds back this many lines, or bytes, to measure its columns.
	tablePageLines = 1000
	tablePageBytes = 1 << 20
	// maxColumnWidth is the most that a cell widens its column. A longer one juts out.
	maxColumnWidth = 48
)

// tableWriter aligns columns for a reader at a terminal. Columns widen from one page
// of lines to the next, and never narrow.
type tableWriter struct {
	buffer
	layout Layout
	input  inputCells
	fields table.Picker

	page      [][]string
	pageBytes int
	widths    []int
	wordy     []bool // the column has a value that is not a number, and so is set left
	headed    bool
}

func newTableWriter(out io.Writer, layout Layout) *tableWriter {
	names := layout.allNames(layout.inputNames())
	for i, name := range names {
		names[i] = printable.Line(name)
	}
	return &tableWriter{buffer: buffer{to: out}, layout: layout, input: newInputCells(layout), fields: table.NewPicker(layout.Fields),
		page: [][]string{names}, widths: make([]int, len(names)), wordy: make([]bool, len(names))}
}

func (w *tableWriter) NewRenderer() Renderer { return cellRenderer(w.fields) }

func (w *tableWriter) Write(line *Line) error {
	cells := make([]string, 0, len(w.widths))
	add := func(cell []byte) {
		if len(cell) > 0 && !jsonscan.IsNumber(cell) {
			w.wordy[len(cells)] = true
		}
		cells, w.pageBytes = append(cells, printable.Line(string(cell))), w.pageBytes+len(cell)+16
	}
	if w.layout.RowNumbers {
		add(appendInt(nil, line.Run.First+int64(line.Row)))
	} else if w.layout.Input != nil {
		row, _ := line.Run.Row(line.Row)
		for _, cell := range w.input.cells(row) {
			add(cell)
		}
	}
	if w.layout.Events && !w.layout.RowNumbers {
		add([]byte(line.Event))
	}
	for value, rest := []byte(nil), line.Feature; len(rest) > 0; {
		value, rest = nextCell(rest)
		add(fields.Text(value))
	}
	if w.layout.Events && w.layout.RowNumbers {
		add([]byte(line.Event))
	}
	if w.layout.Value.Name != "" {
		add(appendNumber(nil, line.Value, ""))
	}
	for _, value := range line.Aggregates {
		add(appendNumber(nil, value, ""))
	}
	if w.page = append(w.page, cells); len(w.page) < tablePageLines && w.pageBytes < tablePageBytes {
		return nil
	}
	return w.Flush()
}

func (w *tableWriter) Flush() error {
	for _, cells := range w.page {
		for i, cell := range cells {
			w.widths[i] = max(w.widths[i], min(uniseg.StringWidth(cell), maxColumnWidth))
		}
	}
	for _, cells := range w.page {
		w.appendLine(cells)
		if !w.headed {
			rules := make([]string, len(w.widths))
			for i, width := range w.widths {
				rules[i] = strings.Repeat("-", width)
			}
			w.appendLine(rules)
			w.headed = true
		}
	}
	w.page, w.pageBytes = nil, 0
	return w.buffer.Flush()
}

func (w *tableWriter) appendLine(cells []string) {
	var line strings.Builder
	for i, cell := range cells {
		gap := strings.Repeat(" ", max(w.widths[i]-uniseg.StringWidth(cell), 0))
		if w.wordy[i] {
			line.WriteString(cell + gap + "  ")
		} else {
			line.WriteString(gap + cell + "  ")
		}
	}
	w.text = append(append(w.text, strings.TrimRight(line.String(), " ")...), '\n')
}

func (w *tableWriter) Close() error { return w.Flush() }

func (w *tableWriter) Warnings() []error { return w.input.warnings() }
