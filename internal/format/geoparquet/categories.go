package geoparquet

// categoryOverhead is about what a category costs beside its text.
const categoryOverhead = 64

// categories are the dictionary of a leaf that is written with one. Arrow, and so pandas, takes a
// categorical column's categories and their order from there, even those that no row has.
type categories struct {
	places map[string]uint32
	plain  []byte // the dictionary page
	room   *int64 // bytes left for all of a file's categories; the last row may overdraw it
}

// newCategories starts with the dictionary of a leaf's first row group, as far as there is room.
// Damage to that is for the cursor that reads the rows to report.
func newCategories(t *Table, leaf *column, room *int64) *categories {
	c := &categories{places: map[string]uint32{}, room: room}
	cursor := t.cursorOn(leaf)
	defer cursor.Close()
	reader := &cursor.leaves[0]
	if cursor.nextGroup() != nil || !reader.begin() || reader.dictionary == nil {
		return c
	}
	for place := range reader.dictionary.count {
		text := reader.dictionary.value(place)
		if reader.err != nil || c.full() {
			break
		}
		c.place(text)
	}
	return c
}

func (c *categories) full() bool { return *c.room <= 0 }

// place returns a value's place in the dictionary, and adds it if need be.
func (c *categories) place(text []byte) uint32 {
	place, known := c.places[string(text)]
	if !known {
		place = uint32(len(c.places))
		c.places[string(text)] = place
		c.plain = typeByteArray.appendPlain(c.plain, Text(text))
		*c.room -= int64(2*len(text) + categoryOverhead)
	}
	return place
}
