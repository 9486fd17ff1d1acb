package points

import "fmt"

// A tally counts the rows that have one fault.
type tally struct {
	count int64
	first string
}

// add counts the rows of a part, whose file has the given name.
func (t *tally) add(part tally, name string) {
	if t.count == 0 && part.count > 0 {
		t.first = part.first + ", in " + name
	}
	t.count += part.count
}

// noteUnreadable counts the row that comes next. line is 0 in a format that has none.
func (r *Reader) noteUnreadable(line int64, c coordinates, x, y []byte) {
	r.unreadable.count++
	if r.unreadable.count > 1 {
		return
	}
	r.unreadable.first = fmt.Sprintf("row %d", r.rows())
	if line > 0 {
		r.unreadable.first += fmt.Sprintf(" (line %d)", line)
	}
	if c.isGeometry() {
		r.unreadable.first += ", whose geometry is not one point"
	} else {
		r.unreadable.first += fmt.Sprintf(", where x is %s and y is %s", excerpt(x), excerpt(y))
	}
}

func (r *Reader) warnOf(t tally, fault string) {
	if t.count == 1 {
		r.warn(fmt.Errorf("1 row matches nothing because it has %s: %s", fault, t.first))
	} else if t.count > 1 {
		r.warn(fmt.Errorf("%d rows match nothing because they have %s; the first is %s", t.count, fault, t.first))
	}
}

func (r *Reader) warn(warning error) {
	if r.opts.Warn != nil {
		r.opts.Warn(fmt.Errorf("%s: %w", r.name, warning))
	}
}
