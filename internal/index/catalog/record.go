package catalog

import (
	"bytes"
	"cmp"
	"encoding/binary"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A Shelf is one of the two values kept for each id. All of one shelf come before all of
// the next, so that an answer's properties are not read together with geometry.
type Shelf uint8

const (
	Properties Shelf = 0
	Geometry   Shelf = 2
)

// A Key is a shelf and an id. Integers come before texts.
type Key struct {
	text  []byte
	head  uint64 // the integer, or the text's first bytes, in an order-keeping form
	space uint8  // the shelf, and textual
}

const (
	textual   = 1
	spaceMask = 3
	// A record's tag is its key's space and these.
	tagDead     = 4
	tagExternal = 8
)

func NewKey(shelf Shelf, id cell.Owner) (k Key) {
	k.Set(shelf, id)
	return k
}

// FirstKey returns the least key of a shelf.
func FirstKey(shelf Shelf) Key { return Key{space: uint8(shelf)} }

func (k *Key) Set(shelf Shelf, id cell.Owner) {
	k.text, k.head, k.space = nil, uint64(id.Int)^1<<63, uint8(shelf)
	if len(id.Text) > 0 {
		var head [8]byte
		copy(head[:], id.Text)
		k.text, k.head, k.space = id.Text, binary.BigEndian.Uint64(head[:]), uint8(shelf)|textual
	}
}

func (k Key) Shelf() Shelf { return Shelf(k.space &^ textual) }

func (k *Key) ID() cell.Owner {
	if k.space&textual != 0 {
		return cell.Owner{Text: k.text}
	}
	return cell.Owner{Int: int64(k.head ^ 1<<63)}
}

func (k *Key) Compare(o *Key) int {
	switch {
	case k.space != o.space:
		return int(k.space) - int(o.space)
	case k.head != o.head:
		return cmp.Compare(k.head, o.head)
	}
	return bytes.Compare(k.text, o.text)
}

// Rank never falls as the ids of one shelf rise, and differs for ordinary integers.
func (k *Key) Rank() uint64 {
	if k.space&textual != 0 {
		return 1<<63 | k.head>>1
	}
	return min(max(k.head, 1<<62)-1<<62, 1<<63-1)
}

func (k *Key) encode(w *wire.Writer) {
	if w.Byte(k.space); k.space&textual != 0 {
		w.Bytes(k.text)
	} else {
		w.Int(k.ID().Int)
	}
}

func (k *Key) decode(r *wire.Reader) {
	if space := r.Byte() & spaceMask; space&textual != 0 {
		*k = NewKey(Shelf(space&^textual), cell.Owner{Text: r.Bytes()})
	} else {
		k.text, k.head, k.space = nil, uint64(r.Int())^1<<63, space
	}
}

func decodeKey(r *wire.Reader) (k Key) {
	k.decode(r)
	return k
}

// A Record is a key with its value, or a tombstone for the key.
type Record struct {
	Key   Key
	Value []byte
	Dead  bool
	// External says that Value lists the blocks that hold the value.
	External bool
}

// recordOverhead is the most that a page spends on a record besides its text and value.
const recordOverhead = 8 + 1 + 4

func (r *Record) Size() int { return recordOverhead + len(r.Key.text) + len(r.Value) }

// SizeOf returns the sum of the records' sizes.
func SizeOf(records []Record) (size int) {
	for i := range records {
		size += records[i].Size()
	}
	return size
}

// Encode and Decode carry a record outside a page.
func (r *Record) Encode(w *wire.Writer) {
	r.Key.encode(w)
	w.Byte(r.tag())
	w.Bytes(r.Value)
}

func (r *Record) Decode(from *wire.Reader) {
	r.Key.decode(from)
	tag := from.Byte()
	r.Value, r.Dead, r.External = from.Bytes(), tag&tagDead != 0, tag&tagExternal != 0
}

func (r *Record) tag() byte {
	tag := r.Key.space
	if r.Dead {
		tag |= tagDead
	}
	if r.External {
		tag |= tagExternal
	}
	return tag
}
