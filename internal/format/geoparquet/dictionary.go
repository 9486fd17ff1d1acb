package geoparquet

import (
	"fmt"
	"sort"
)

// markStride is how many bytes of a dictionary in a file are read to find a short value.
const markStride = 512

// A dictionary finds plain values by their place, where they lie: in memory or in a file.
type dictionary struct {
	leaf  *column
	page  span
	count uint64
	// marks are for values of varying length. In memory each has one, and in a file
	// neighbours share one up to markStride. The last marks the end.
	marks []mark
}

type mark struct{ place, at uint32 }

func newDictionary(leaf *column, header *pageHeader, page span) *dictionary {
	d := &dictionary{leaf: leaf, page: page, count: uint64(max(header.values, 0))}
	if header.encoding != encodingPlain && header.encoding != encodingPlainDictionary {
		page.fail(fmt.Errorf("a dictionary cannot have the encoding %s", header.encoding))
	}
	if leaf.physical != typeByteArray {
		return d
	}
	var next mark
	for ; uint64(next.place) < d.count && !page.failed(); next.place++ {
		page.prefixed()
		end := uint32(d.page.size() - page.size())
		if d.page.beyond == 0 || next.place == 0 || end-d.marks[len(d.marks)-1].at > markStride {
			d.marks = append(d.marks, next)
		}
		next.at = end
	}
	d.marks = append(d.marks, next)
	return d
}

func (d *dictionary) memory() uint64 { return uint64(len(d.page.held) + 8*cap(d.marks)) }

func (d *dictionary) value(place uint64) []byte {
	if place >= d.count {
		d.page.fail(fmt.Errorf("it refers to value %d of a dictionary of %d", place, d.count))
		return nil
	}
	switch d.leaf.physical {
	case typeBoolean:
		eight := span{held: d.bytes(place/8, 1), err: d.page.err}
		return []byte{eight.byte() >> (place % 8) & 1}
	case typeByteArray:
		return d.varying(uint32(place))
	}
	return d.bytes(place*d.leaf.width, d.leaf.width)
}

func (d *dictionary) varying(place uint32) (value []byte) {
	i := int(place)
	if uint64(len(d.marks)) <= d.count {
		i = sort.Search(len(d.marks), func(i int) bool { return d.marks[i].place > place }) - 1
	}
	from, to := d.marks[i], d.marks[i+1]
	neighbours := span{held: d.bytes(uint64(from.at), uint64(to.at-from.at)), err: d.page.err}
	for range place - from.place + 1 {
		value = neighbours.take(neighbours.number(4))
	}
	return value
}

func (d *dictionary) bytes(start, n uint64) []byte {
	if start+n <= uint64(len(d.page.held)) {
		return d.page.held[start : start+n]
	}
	rest := d.page
	rest.cut(start)
	value := rest.cut(n)
	return value.take(n)
}
