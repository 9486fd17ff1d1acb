package points

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/plumb/plumb/internal/base/advice"
)

const (
	// maxPreamble is how many lines of titles and remarks may stand above the header.
	maxPreamble = 100
	// maxSearched is how many lines may be read for the header, and for a row that bears it out.
	maxSearched = 2 * maxPreamble
)

var errEmpty = errors.New("there is no header and there are no rows")

// A record is a line of a table, as one delimiter cuts it. It may go on over further lines.
type record struct {
	line, lastLine int64
	delimiter      byte
	cells          []string
}

func (r record) isAbove(other record) bool {
	return r.delimiter == other.delimiter && r.lastLine < other.line
}

// filled returns the number of cells, less the blank ones at the end.
func (r record) filled() int {
	n := len(r.cells)
	for n > 0 && strings.TrimSpace(r.cells[n-1]) == "" {
		n--
	}
	return n
}

// labels counts the cells that could name a column.
func (r record) labels() (count int) {
	for _, cell := range r.cells {
		if strings.TrimSpace(cell) != "" && !isNumber([]byte(cell), 0) {
			count++
		}
	}
	return count
}

func (r record) holdsPoint() bool { return slices.ContainsFunc(r.cells, holdsPoint) }

// A heading is a record taken as the names of columns.
type heading struct {
	record
	coordinates
	// credible says that the record has no number and that none above is as like a header.
	credible bool
}

// A headerSearch finds the header among the first lines of a text or a sheet.
//
// A credible line that names two coordinates is the header at once, so nothing waits on a pipe.
// Any other line that names the point is only tentative, since a row may hold the word "Point",
// until a row below has a point in that place. Failing names, the first row with a point in a
// cell shows the column, and the header is the best line above it.
type headerSearch struct {
	reader    *Reader
	above     [][]record // the lines so far, each as the delimiters cut it
	held      int        // bytes in above
	tentative []heading
	likeliest record // for the message, if no line will do
	failure   error  // a better message than that
}

// isOver reports whether the search has read all that it may.
func (s *headerSearch) isOver() bool {
	return len(s.above) > maxSearched || len(s.above) > maxPreamble && len(s.tentative) == 0 || s.held > s.reader.opts.MaxLine
}

// offer takes the next line that is not blank, and returns the header once it is known.
func (s *headerSearch) offer(line []record) (*heading, error) {
	if s.reader.opts.NoHeader {
		return numberColumns(line, &s.reader.opts)
	}
	h, err := s.judge(line)
	if h != nil {
		s.warnOfSkipped(*h)
	}
	s.above = append(s.above, line)
	for _, r := range line {
		for _, cell := range r.cells {
			s.held += len(cell) + 16
		}
	}
	return h, err
}

func (s *headerSearch) judge(line []record) (*heading, error) {
	awaited := false // a likely column is blank here
	for _, h := range s.tentative {
		i := slices.IndexFunc(line, h.isAbove)
		if i >= 0 && !awaited && h.readsRow(line[i].cells) {
			return &h, nil
		}
		awaited = awaited || h.credible && h.doubtful && (i < 0 || isNull(cellAt(line[i].cells, h.x)))
	}
	if awaited {
		return nil, nil
	}
	if h, err := s.byContent(line); h != nil || err != nil {
		return h, err
	}
	return s.byNames(line)
}

func (s *headerSearch) byNames(line []record) (*heading, error) {
	opts := &s.reader.opts
	r, found, err := bestRecord(line, func(r record) ([]coordinates, error) {
		found, err := candidates(r.cells, opts.X, opts.Y)
		found = slices.DeleteFunc(found, func(c coordinates) bool { return s.isData(r, c) })
		if err == nil && len(found) == 0 {
			return nil, errNoCoordinates
		}
		return found, err
	})
	credible := countNumbers(r.cells) == 0 && !s.hasRival(r) && !r.holdsPoint()
	switch {
	case err == nil && credible && !found[0].isGeometry():
		return &heading{r, found[0], true}, nil
	case err == nil && len(s.tentative) < maxSearched:
		for _, c := range found[:min(len(found), 4)] {
			s.tentative = append(s.tentative, heading{r, c, credible})
		}
	case err != nil && err != errNoCoordinates && len(s.tentative) == 0:
		return nil, fmt.Errorf("line %d: %w", r.line, err)
	case len(s.tentative) > 0:
	case allNumbers(r.cells) && len(s.likeliest.cells) > 1:
		return nil, noCoordinates(s.likeliest.cells, opts)
	case allNumbers(r.cells):
		return nil, advice.Errorf(advice.StateNoHeader, "line %d has numbers where the header should be", r.line)
	}
	if len(s.above) == 0 && r.holdsPoint() {
		s.failure = advice.Errorf(advice.StateNoHeader, "line %d has a point where the header should be", r.line)
	}
	if len(r.cells) > len(s.likeliest.cells) {
		s.likeliest = r
	}
	return nil, nil
}

// isData reports whether the cells that seem to name a point are a row's: they hold a point,
// or are an everyday word under a line that could as well be the header.
func (s *headerSearch) isData(r record, c coordinates) bool {
	name := strings.Join(words(r.cells[c.x]), " ")
	return c.readsRow(r.cells) || c.doubtful && (r.holdsPoint() || (name == "point" || name == "shape") && s.hasRival(r))
}

// bestRecord chooses among the cuts of a line. One in which find finds the coordinates beats
// one in which it does not, and then more columns beat fewer.
func bestRecord(line []record, find func(record) ([]coordinates, error)) (best record, found []coordinates, err error) {
	err = errNoCoordinates
	for _, r := range line {
		c, e := find(r)
		better := len(r.cells) > len(best.cells)
		if named := e != errNoCoordinates; named != (err != errNoCoordinates) {
			better = named
		} else if numeric := allNumbers(r.cells); numeric != allNumbers(best.cells) {
			better = numeric // in 4,5;52,3 the commas are decimal marks
		}
		if better {
			best, found, err = r, c, e
		}
	}
	return best, found, err
}

// recordsAbove returns the lines above a record, as its own delimiter cuts them.
func (s *headerSearch) recordsAbove(r record) (above []record) {
	for _, line := range s.above {
		if i := slices.IndexFunc(line, func(other record) bool { return other.isAbove(r) }); i >= 0 {
			above = append(above, line[i])
		}
	}
	return above
}

// hasRival reports whether r could be a row under a line above.
func (s *headerSearch) hasRival(r record) bool {
	labels := r.labels()
	return slices.ContainsFunc(s.recordsAbove(r), func(other record) bool {
		return len(other.cells) >= r.filled() && other.labels() >= labels
	})
}

// byContent looks for a point in the line's cells. Two numbers in a cell might be part of a
// title, so they must be seen again.
func (s *headerSearch) byContent(line []record) (*heading, error) {
	if opts := &s.reader.opts; opts.X != "" || opts.Y != "" {
		return nil, nil
	}
	var header, row record
	for _, r := range line {
		if above, ok := s.headerAbove(r); ok && len(above.cells) > len(header.cells) {
			header, row = above, r
		}
	}
	c, like, err := findByContent(header.cells, row.cells)
	if err == errNoCoordinates {
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf("line %d: %w", row.line, err)
	}
	h := heading{record: header, coordinates: c, credible: true}
	if like == twoNumbers {
		s.tentative = append(s.tentative, h)
		return nil, nil
	}
	s.reader.warnOfChoice(c, header.cells, row.cells)
	return &h, nil
}

// headerAbove returns the first line above a row that names a column in which the row has a
// point, and that has over half as many labels as any such line.
func (s *headerSearch) headerAbove(row record) (record, bool) {
	above := slices.DeleteFunc(s.recordsAbove(row), func(r record) bool { return len(r.cells) < row.filled() })
	if len(above) == 0 || len(row.cells) == 1 && len(s.likeliest.cells) > 1 { // a wrong delimiter leaves "1.5,2.5" one cell
		return record{}, false
	}
	column := slices.IndexFunc(row.cells, func(cell string) bool { return coordinates{}.readsRow([]string{cell}) })
	if column < 0 {
		return record{}, false
	}
	above = slices.DeleteFunc(above, func(r record) bool {
		c, _, err := findByContent(r.cells, row.cells)
		return err == errNoCoordinates || isNull(cellAt(r.cells, c.x)) || r.holdsPoint()
	})
	most := 0
	for _, r := range above {
		most = max(most, r.labels())
	}
	i := slices.IndexFunc(above, func(r record) bool { return 2*r.labels() > most })
	if i < 0 {
		return record{}, false
	}
	return above[i], true
}

// finish returns the header once there are no more lines to offer: the first that is credible,
// though no row has borne it out. A column that was seen to hold a point comes before a mere name.
func (s *headerSearch) finish() (*heading, error) {
	i := slices.IndexFunc(s.tentative, func(h heading) bool { return h.credible && !h.doubtful })
	if i < 0 {
		i = slices.IndexFunc(s.tentative, s.standsAlone)
	}
	switch {
	case i >= 0:
		s.warnOfSkipped(s.tentative[i])
		return &s.tentative[i], nil
	case s.failure != nil:
		return nil, s.failure
	case s.likeliest.cells == nil:
		return nil, errEmpty
	}
	return nil, noCoordinates(s.likeliest.cells, &s.reader.opts)
}

// standsAlone allows numbers among the names, such as years, beside a sure pair.
func (s *headerSearch) standsAlone(h heading) bool {
	return h.credible || !h.doubtful && !s.hasRival(h.record)
}

// warnOfSkipped tells of the first line above the header that looks like a row.
func (s *headerSearch) warnOfSkipped(h heading) {
	for _, r := range s.recordsAbove(h.record) {
		numbers := countNumbers(r.cells)
		if numbers >= 2 || r.holdsPoint() || numbers == 1 && r.filled() >= h.filled() && h.filled() > 2 {
			s.reader.warn(fmt.Errorf("line %d looks like a row, but is skipped since the header is on line %d", r.line, h.line))
			return
		}
	}
}

// numberColumns names the columns of a table that has no header. The heading ends above the first row.
func numberColumns(line []record, opts *Options) (*heading, error) {
	fieldNames := func(r record) []string {
		names := make([]string, len(r.cells))
		for i := range names {
			names[i] = "field_" + strconv.Itoa(i+1)
		}
		return names
	}
	r, found, err := bestRecord(line, func(r record) ([]coordinates, error) {
		x, y := opts.X, opts.Y
		if x == "" && y == "" {
			c, like, err := findByContent(fieldNames(r), r.cells)
			if like == pointGeometry && !allNumbers(r.cells[:min(2, len(r.cells))]) {
				return []coordinates{c}, err
			}
			x, y = "1", "2"
		}
		found, err := candidates(fieldNames(r), x, y)
		if err == nil && r.delimiter == ',' && strings.ContainsAny(r.cells[found[0].x]+r.cells[found[0].y], ";\t|") && !found[0].isGeometry() {
			return nil, errNoCoordinates
		}
		return found, err
	})
	names := fieldNames(r)
	if err == errNoCoordinates {
		return nil, noCoordinates(names, opts)
	} else if err != nil {
		return nil, err
	}
	if c := found[0]; !c.isGeometry() {
		names[c.x], names[c.y] = "x", "y"
	}
	return &heading{record: record{delimiter: r.delimiter, cells: names, lastLine: r.line - 1}, coordinates: found[0]}, nil
}
