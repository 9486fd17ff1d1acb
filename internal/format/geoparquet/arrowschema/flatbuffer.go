package arrowschema

import "encoding/binary"

// In a FlatBuffer, a table starts with the distance back to its list of slots, which gives each
// field's place in the table, or 0 if it is absent. A reference is a 32-bit distance forward.
// Vectors and strings start with their lengths.

// A buffer is read with checks. Places are from its start, and 0 stands for what is absent.
type buffer struct {
	bytes   []byte
	damaged bool
}

func (b *buffer) number(at, size int64) (n int64) {
	if at < 0 || at+size > int64(len(b.bytes)) {
		b.damaged = true
		return 0
	}
	for i, c := range b.bytes[at : at+size] {
		n |= int64(c) << (8 * i)
	}
	return n
}

// slot returns where a table's field lies.
func (b *buffer) slot(table, slot int64) int64 {
	if table == 0 {
		return 0
	}
	slots := table - int64(int32(b.number(table, 4)))
	if 4+2*slot >= b.number(slots, 2) {
		return 0
	}
	if offset := b.number(slots+4+2*slot, 2); offset != 0 {
		return table + offset
	}
	return 0
}

func (b *buffer) scalar(table, slot, size int64) int64 {
	if at := b.slot(table, slot); at != 0 {
		return b.number(at, size)
	}
	return 0
}

// object returns the place of what a table's field refers to.
func (b *buffer) object(table, slot int64) int64 {
	if at := b.slot(table, slot); at != 0 {
		return b.follow(at)
	}
	return 0
}

func (b *buffer) follow(reference int64) int64 {
	target := reference + b.number(reference, 4)
	b.number(target, 4) // every object is at least that long
	return target
}

// length returns that of a vector or a string whose items are of a size.
func (b *buffer) length(vector, itemSize int64) int64 {
	if vector == 0 {
		return 0
	}
	n := b.number(vector, 4)
	if vector+4+n*itemSize > int64(len(b.bytes)) {
		b.damaged = true
		return 0
	}
	return n
}

func (b *buffer) item(vector, i int64) int64 { return b.follow(vector + 4 + 4*i) }

func (b *buffer) text(at int64) string {
	if n := b.length(at, 1); n > 0 {
		return string(b.bytes[at+4:][:n])
	}
	return ""
}

// A builder writes a FlatBuffer from the front: each object before those that it refers to.
type builder struct{ bytes []byte }

// A cell is a field of a table or an item of a vector. The zero cell is absent.
type cell struct {
	scalar uint32                     // of up to 32 bits
	object func(b *builder, from int) // writes what is referred to, and links it
}

func scalar(n int64) cell { return cell{scalar: uint32(n)} }

func (b *builder) align(size int) {
	for len(b.bytes)%size != 0 {
		b.bytes = append(b.bytes, 0)
	}
}

// link makes a reference lead to a place.
func (b *builder) link(from, to int) { binary.LittleEndian.PutUint32(b.bytes[from:], uint32(to-from)) }

// body writes the first word of an object and four bytes for each of its cells, then what those refer to.
func (b *builder) body(from int, first uint32, cells []cell) {
	b.align(4)
	start := len(b.bytes)
	b.link(from, start)
	b.bytes = binary.LittleEndian.AppendUint32(b.bytes, first)
	for _, c := range cells {
		b.bytes = binary.LittleEndian.AppendUint32(b.bytes, c.scalar)
	}
	for i, c := range cells {
		if c.object != nil {
			c.object(b, start+4+4*i)
		}
	}
}

// tableOf takes the cell of each slot in turn. A scalar of 0 is left out, so its default must be 0.
func tableOf(cells ...cell) cell {
	return cell{object: func(b *builder, from int) {
		b.align(4)
		start := len(b.bytes)
		b.bytes = binary.LittleEndian.AppendUint16(b.bytes, uint16(4+2*len(cells)))
		b.bytes = binary.LittleEndian.AppendUint16(b.bytes, uint16(4+4*len(cells)))
		for i, c := range cells {
			var offset uint16
			if c.scalar != 0 || c.object != nil {
				offset = uint16(4 + 4*i)
			}
			b.bytes = binary.LittleEndian.AppendUint16(b.bytes, offset)
		}
		b.align(4)
		b.body(from, uint32(len(b.bytes)-start), cells)
	}}
}

func vectorOf(objects ...cell) cell {
	return cell{object: func(b *builder, from int) { b.body(from, uint32(len(objects)), objects) }}
}

func textOf(text string) cell {
	return cell{object: func(b *builder, from int) {
		b.body(from, uint32(len(text)), nil)
		b.bytes = append(append(b.bytes, text...), 0)
	}}
}
