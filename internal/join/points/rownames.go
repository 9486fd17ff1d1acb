package points

import (
	"bytes"
	"io"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/format/csvscan"
)

const (
	rowNameColumn = "row_name"
	// rowNameSample is how many rows must have a name, if there are so many.
	rowNameSample = 8
)

// hasRowNames reports whether the rows start with a cell that the header lacks, as R writes
// tables. It reads no further than the first row unless that has one cell too many.
func hasRowNames(l *csvscan.Reader, s csvscan.Splitter, h heading) (bool, error) {
	a, seen := lookAhead(l), []string{}
	width := len(h.cells) + 1
	s.Width = len(h.cells) // so that a row which fits the header by its escapes has no name
	// Does any row fill its last cell, and has any a likely point with the header shifted, or as it is?
	var lastFilled, shiftedFits, plainFits bool
	for len(seen) < rowNameSample {
		line, err := a.peek()
		if err == io.EOF {
			break
		} else if err != nil {
			return false, err
		}
		if len(seen) > 0 && isBlankLine(line) {
			a.offset += len(line)
			continue
		}
		if bytes.Count(line, []byte{s.Delimiter}) < len(h.cells) && len(seen) == 0 {
			return false, nil
		}
		quoted := line[0] == '"'
		row, length, err := a.record(&s, true)
		if err == nil && bytes.Contains(line, []byte(`\"`)) && len(row.cells) > width { // perhaps for R's escaped quotes
			escaping := s
			escaping.Quoting = csvscan.Backslashed
			row, length, err = a.record(&escaping, false)
		}
		if err != nil || len(row.cells) != width || row.cells[0] == "" || slices.Contains(seen, row.cells[0]) {
			return false, nil
		}
		lastFilled = lastFilled || row.filled() > h.filled()
		if !lastFilled && h.readsRow(row.cells) { // a delimiter ends each row
			return false, nil
		}
		shiftedFits = shiftedFits || h.readsRow(row.cells[1:]) && (quoted || h.hasDecimals(row.cells[1:]))
		plainFits = plainFits || h.readsRow(row.cells) && h.hasDecimals(row.cells) && !(quoted && isOrdinal(row.cells[0]))
		seen, a.offset = append(seen, row.cells[0]), a.offset+length
	}
	return lastFilled && shiftedFits && !plainFits, nil
}

func isOrdinal(cell string) bool { return strings.Trim(cell, "0123456789") == "" }

func (h heading) hasDecimals(cells []string) bool {
	return h.isGeometry() || bytes.ContainsAny(cellAt(cells, h.x), ".,") && bytes.ContainsAny(cellAt(cells, h.y), ".,")
}

func (h heading) withRowNames() heading {
	h.cells = append([]string{rowNameColumn}, h.cells...)
	h.x, h.y = h.x+1, h.y+1
	for i, echo := range h.echoes {
		h.echoes[i] = [2]int{echo[0] + 1, echo[1] + 1}
	}
	return h
}
