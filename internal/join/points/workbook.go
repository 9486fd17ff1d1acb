package points

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/unpack"
	"github.com/plumb/plumb/internal/format/xlsx"
)

// A sheet reads the rows of one sheet of a workbook, as JSON objects so that cells keep their types.
type sheet struct {
	objectRows
	name   string
	cells  *xlsx.Rows
	header heading
	early  []sheetRow // read while the header was looked for
	keys   [][]byte
	object []byte
}

type sheetRow struct {
	number int64
	cells  []xlsx.Cell
}

func (r *Reader) openWorkbook(archive *unpack.Zip) error {
	book, err := xlsx.Open(r.ctx, archive, xlsx.Options{MaxRow: r.opts.MaxLine, TooLong: tooLong(r.opts.MaxLine), Memory: r.opts.MaxLine, TempDir: r.opts.TempDir})
	if err != nil {
		return err
	}
	r.closers = append(r.closers, book.Close)
	tab, err := r.chooseSheet(book)
	if err != nil {
		return err
	}
	s, err := r.openSheet(book, tab)
	if err != nil {
		return err
	}
	r.closers, r.read = append(r.closers, s.cells.Close), s.read
	return nil
}

// chooseSheet returns the sheet that the user has named, or else the only visible one with coordinates.
func (r *Reader) chooseSheet(book *xlsx.Workbook) (xlsx.Sheet, error) {
	tabs := book.Sheets
	var fault error // of the first sheet that has rows but no coordinates
	if r.opts.Layer == "" && len(tabs) > 1 {
		quiet := &Reader{opts: r.opts}
		quiet.opts.Warn = nil
		tabs = slices.DeleteFunc(slices.Clone(tabs), func(tab xlsx.Sheet) bool {
			if tab.Hidden {
				return true
			}
			s, err := quiet.openSheet(book, tab)
			if err == nil {
				s.cells.Close()
			} else if !errors.Is(err, errEmpty) {
				fault = cmp.Or(fault, err)
			}
			return errors.Is(err, errEmpty) || errors.Is(err, errNoCoordinates) || advice.RemedyOf(err) == advice.StateNoHeader
		})
	}
	if len(tabs) == 0 {
		return xlsx.Sheet{}, cmp.Or(fault, errEmpty)
	}
	names := make([]string, len(tabs))
	for i, tab := range tabs {
		names[i] = tab.Name
	}
	chosen, err := source.ChooseLayer(names, r.opts.Layer)
	return tabs[chosen], aboutPoints(err)
}

func (r *Reader) openSheet(book *xlsx.Workbook, tab xlsx.Sheet) (*sheet, error) {
	cells, err := book.OpenSheet(tab)
	if err != nil {
		return nil, err
	}
	s := &sheet{objectRows: objectRows{Reader: r}, name: tab.Name, cells: cells}
	h, err := s.findHeader()
	if err != nil {
		cells.Close()
		return nil, s.inSheet(err)
	}
	names := source.UniqueNames(h.cells)
	s.header, s.keys, s.locator = *h, source.Keys(names), r.newLocator(h.coordinates, names)
	for _, name := range names {
		s.paths = append(s.paths, []string{name})
	}
	return s, nil
}

func (s *sheet) inSheet(err error) error { return fmt.Errorf("sheet %q: %w", s.name, err) }

func (s *sheet) findHeader() (*heading, error) {
	search, width := headerSearch{reader: s.Reader}, 0
	for line := int64(0); !search.isOver(); {
		cells, err := s.cells.Next()
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		line, width = max(s.cells.Number, line+1), max(width, len(cells))
		row, texts := sheetRow{line, make([]xlsx.Cell, len(cells))}, make([]string, width)
		for i, cell := range cells {
			row.cells[i], texts[i] = xlsx.Cell{Text: slices.Clone(cell.Text), Bare: cell.Bare}, string(cell.Text)
		}
		s.early = append(s.early, row)
		if h, err := search.offer([]record{{line: line, lastLine: line, cells: texts}}); h != nil || err != nil {
			return h, err
		}
	}
	return search.finish()
}

func (s *sheet) read() error {
	for _, row := range s.early {
		if row.number <= s.header.lastLine {
			continue
		}
		if err := s.readRow(row); err != nil {
			return s.inSheet(err)
		}
	}
	s.early = nil
	for {
		cells, err := s.cells.Next()
		if err == io.EOF {
			break
		} else if err == nil {
			err = s.readRow(sheetRow{s.cells.Number, cells})
		}
		if err != nil {
			return s.inSheet(err)
		}
	}
	if n := s.cells.Uncomputed; n > 0 {
		s.warn(fmt.Errorf("formulas that were saved without their results are read as blank: %d; open the workbook in a spreadsheet and save it", n))
	}
	return nil
}

// readRow gives a row a member for each named column, and for any other in which it has a value.
func (s *sheet) readRow(row sheetRow) error {
	if len(row.cells) > len(s.keys) {
		s.keys = source.Keys(slices.Concat(s.names, make([]string, len(row.cells)-len(s.names))))
	}
	object := append(s.object[:0], '{')
	for i, key := range s.keys {
		var cell xlsx.Cell
		if i < len(row.cells) {
			cell = row.cells[i]
		}
		switch {
		case cell.Bare:
			object = append(source.AppendKey(object, key), cell.Text...)
		case len(cell.Text) > 0:
			object = source.AppendString(source.AppendKey(object, key), cell.Text)
		case len(cellAt(s.header.cells, i)) > 0:
			object = append(source.AppendKey(object, key), "null"...)
		}
	}
	s.object, s.line = append(object, '}'), row.number
	done, total := s.cells.Progress()
	s.done.Store(done)
	s.total.Store(total)
	return s.objectRows.read(s.object)
}
