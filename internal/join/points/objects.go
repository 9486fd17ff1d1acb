package points

import (
	"fmt"
	"math"
	"slices"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/table"
)

// objectRows finds the point in each of a series of JSON objects.
type objectRows struct {
	*Reader
	locator
	paths [][]string // to each of the locator's names; nil until a row has shown the coordinates
	plain numbers    // for JSON's own, whatever Options.Decimal says
	line  int64      // of the row, in a format that numbers them

	firstNames             []string // of the first row, for a message
	reached, warnedOfArray bool     // for the rows within a wrapper
}

func (o *objectRows) read(object []byte) error {
	if o.paths == nil {
		if err := o.findPaths(object); err != nil {
			return err
		}
	}
	if o.paths == nil {
		o.noteUnreadable(o.line, coordinates{y: 1}, nil, nil)
		return o.addObject(nowhere, object)
	}
	x, y := member(object, o.paths[o.x]), member(object, o.paths[o.y])
	p, err := o.point(x, y)
	if err == nil && !o.isPlain() {
		p, err = o.complete(p, func(column int) []byte { return fields.Text(member(object, o.paths[column])) })
	}
	if err != nil {
		return fmt.Errorf("row %d: %w", o.rows(), err)
	}
	if math.IsNaN(p[0]) {
		o.noteUnreadable(o.line, o.coordinates, fields.Text(x), fields.Text(y))
	}
	return o.addObject(p, object)
}

func (o *objectRows) point(x, y []byte) (plumb.Point, error) {
	switch {
	case x == nil || y == nil:
		return nowhere, nil
	case o.isGeometry():
		return o.inCell(fields.Text(x))
	case x[0] != '"' && y[0] != '"':
		return o.plain.point(x, y)
	}
	x, y = fields.Text(x), fields.Text(y)
	o.numbers.learn(x)
	o.numbers.learn(y)
	return o.numbers.point(x, y)
}

func (o *objectRows) findPaths(object []byte) error {
	row := flatten(object)
	found, byContent, err := row.findPoint(&o.opts)
	switch {
	case err == nil:
		o.locator, o.paths = o.newLocator(found, row.names), row.paths
		if byContent {
			o.warnOfChoice(found, row.names, row.cells)
		}
		return nil
	case err != errNoCoordinates:
		return err
	case len(o.firstNames) == 0:
		o.firstNames = row.names
	}
	if o.rows()-o.firstRow >= maxRowsWithoutKeys {
		return o.finish()
	}
	return nil
}

func (o *objectRows) finish() error {
	if o.paths == nil && o.rows() > o.firstRow {
		return noCoordinates(o.firstNames, &o.opts)
	}
	return nil
}

// A flatRow has the members of an object and of the objects within it, named as in place.lon.
type flatRow struct {
	names, cells []string
	paths        [][]string
}

// maxPointText is more than any cell with a point in it takes.
const maxPointText = 4 << 10

func flatten(object []byte) (row flatRow) {
	var walk func(object []byte, prefix string, path []string)
	walk = func(object []byte, prefix string, path []string) {
		for key, value := range fields.Members(object) {
			if len(row.names) == table.MaxColumns {
				return
			}
			name, path := prefix+string(key), append(slices.Clip(path), string(key))
			row.names, row.paths = append(row.names, name), append(row.paths, path)
			row.cells = append(row.cells, string(fields.Text(value[:min(len(value), maxPointText)])))
			if value[0] == '{' && len(path) < maxPathDepth {
				walk(value, name+".", path)
			}
		}
	}
	walk(object, "", nil)
	return row
}

// findPoint goes by names, unless a member with a doubtful name holds something else and another has a point.
func (row flatRow) findPoint(opts *Options) (found coordinates, byContent bool, err error) {
	named, err := candidates(row.names, opts.X, opts.Y)
	if err != nil && err != errNoCoordinates {
		return found, false, err
	}
	for _, c := range named {
		if !c.doubtful || c.readsRow(row.cells) || isNull(cellAt(row.cells, c.x)) {
			return c, false, nil
		}
	}
	if opts.X == "" && opts.Y == "" {
		found, _, err = findByContent(row.names, row.cells)
		if err != errNoCoordinates {
			return found, true, err
		}
	}
	if len(named) > 0 {
		return named[0], false, nil
	}
	return found, false, errNoCoordinates
}

// member returns the JSON value at the end of a path through nested objects, or nil.
// Of two members with one name it takes the later, which is the one that an answer shows.
func member(value []byte, path []string) (found []byte) {
	if len(path) == 0 || len(value) == 0 || value[0] != '{' {
		return nil
	}
	for name, inner := range fields.Members(value) {
		if string(name) == path[0] {
			found = inner
		}
	}
	if len(path) > 1 {
		return member(found, path[1:])
	}
	return found
}
