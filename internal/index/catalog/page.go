package catalog

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/plumb/plumb/internal/storage/wire"
)

// A Page is a block of records in key order, searched where it lies.
//
//	count; the width of a head, the common tag, the width of an offset
//	heads, less the base; tags; offsets of the bodies, and of their end; the base
//	bodies: the text of a textual key after its length, then the value
//
// Heads take no bytes if they are consecutive, and tags none if they are all the same. So a record
// with a dense integer id costs two bytes. A page of format 1 has only the count before its
// heads, all its columns at full width, and no base.
type Page struct {
	data                 []byte
	n                    int
	heads, tags, offsets int // where those start
	headWidth            int
	base, headMask       uint64
	commonTag            byte
	shortOffsets         bool
}

const (
	packedPage     = 1 << 31 // in the count: the page is not of format 1
	pageHeaderSize = 4 + 3
	mixedTags      = math.MaxUint8
	baseSize       = 8
)

// layOut places the columns, and returns where they end.
func (p *Page) layOut(heads int) (end int) {
	p.heads, p.tags = heads, heads+p.n*p.headWidth
	p.headMask, p.offsets = 1<<(8*p.headWidth)-1, p.tags
	if p.commonTag == mixedTags {
		p.offsets += p.n
	}
	return p.offsets + (p.n+1)*p.offsetWidth()
}

func (p *Page) offsetWidth() int {
	if p.shortOffsets {
		return 2
	}
	return 4
}

// shapeFor returns a page with no data, whose columns are as narrow as one or more records allow.
func shapeFor(records []Record) Page {
	first := &records[0]
	p := Page{n: len(records), base: first.Key.head, commonTag: first.tag()}
	highest, consecutive, size := p.base, true, pageHeaderSize+4+baseSize
	for i := range records {
		r := &records[i]
		p.base, highest = min(p.base, r.Key.head), max(highest, r.Key.head)
		consecutive = consecutive && r.Key.head == first.Key.head+uint64(i) && r.Key.head >= first.Key.head
		size += r.Size() + binary.MaxVarintLen16
		if r.tag() != p.commonTag {
			p.commonTag = mixedTags
		}
	}
	if !consecutive {
		p.headWidth = (bits.Len64((highest-p.base)|1) + 7) / 8
	}
	p.shortOffsets = size <= math.MaxUint16
	return p
}

// appendPage makes a page of one or more records, over the bytes of dst.
func appendPage(dst []byte, records []Record) []byte {
	p := shapeFor(records)
	columnsEnd := p.layOut(pageHeaderSize)
	w := append(wire.Writer(dst[:0]), make([]byte, columnsEnd)...)
	binary.LittleEndian.PutUint32(w, uint32(p.n)|packedPage)
	w[4], w[5], w[6] = byte(p.headWidth), p.commonTag, byte(p.offsetWidth())
	w.Uint64(p.base)
	put := func(at, width int, v uint64) {
		for i := range width {
			w[at+i] = byte(v >> (8 * i))
		}
	}
	for i := range records {
		r := &records[i]
		put(p.heads+i*p.headWidth, p.headWidth, r.Key.head-p.base)
		if p.commonTag == mixedTags {
			w[p.tags+i] = r.tag()
		}
		put(p.offsets+i*p.offsetWidth(), p.offsetWidth(), uint64(len(w)))
		if r.Key.space&textual != 0 {
			w.Bytes(r.Key.text)
		}
		w = append(w, r.Value...)
	}
	put(p.offsets+p.n*p.offsetWidth(), p.offsetWidth(), uint64(len(w)))
	return w
}

// NewPage returns a page that is in no file, of one or more records in key order.
func NewPage(records []Record) *Page {
	p := new(Page)
	p.Decode(appendPage(make([]byte, 0, SizeOf(records)+2*len(records)+pageHeaderSize+4+baseSize), records))
	return p
}

// Decode implements pager.Block.
func (p *Page) Decode(data []byte) (int, bool) {
	if len(data) < 8 {
		return 0, false
	}
	count := binary.LittleEndian.Uint32(data)
	*p = Page{data: data, n: int(count &^ packedPage), headWidth: 8, commonTag: mixedTags}
	end := p.layOut(4)
	if count&packedPage != 0 {
		p.headWidth, p.commonTag, p.shortOffsets = int(data[4]), data[5], data[6] == 2
		end = p.layOut(pageHeaderSize) + baseSize
	}
	if end > len(data) || p.headWidth > 8 {
		return 0, false
	}
	if count&packedPage != 0 {
		p.base = binary.LittleEndian.Uint64(data[end-baseSize:])
	}
	for i := range p.n + 1 {
		if p.offset(i) < end {
			return 0, false
		}
		end = p.offset(i)
	}
	return cap(data) + cap(data)/8, end == len(data)
}

// Len returns the number of records. A nil page has none.
func (p *Page) Len() int {
	if p == nil {
		return 0
	}
	return p.n
}

// Size returns about the bytes that the page's records take, by the measure of Record.Size.
func (p *Page) Size() int { return len(p.data) - p.offset(0) + p.n*recordOverhead }

// head reads eight bytes, of which those past the last head are still in the page.
func (p *Page) head(i int) uint64 {
	if p.headWidth == 0 {
		return p.base + uint64(i)
	}
	return p.base + binary.LittleEndian.Uint64(p.data[p.heads+i*p.headWidth:])&p.headMask
}

func (p *Page) tag(i int) byte {
	if p.commonTag != mixedTags {
		return p.commonTag
	}
	return p.data[p.tags+i]
}

func (p *Page) offset(i int) int {
	if p.shortOffsets {
		return int(binary.LittleEndian.Uint16(p.data[p.offsets+2*i:]))
	}
	return int(binary.LittleEndian.Uint32(p.data[p.offsets+4*i:]))
}

// record fills r field by field: a join asks for one for each match, and copying a whole
// Record that was just made stalls the processor.
func (p *Page) record(i int, r *Record) {
	tag, body := p.tag(i), p.data[p.offset(i):p.offset(i+1):p.offset(i+1)]
	r.Key.text, r.Key.head, r.Key.space = nil, p.head(i), tag&spaceMask
	r.Value, r.Dead, r.External = body, tag&tagDead != 0, tag&tagExternal != 0
	if tag&textual != 0 {
		reader := wire.NewReader(body)
		r.Key.text = reader.Bytes()
		r.Value = body[len(body)-reader.Left():]
	}
}

// Find reports whether the page has a record for a key, which may be a tombstone. If so, that is in r.
func (p *Page) Find(key *Key, r *Record) bool {
	mid := p.n / 2
	if p.n > 0 && key.head-p.head(0) < uint64(p.n) { // where it is if the ids are consecutive
		mid = int(key.head - p.head(0))
	}
	for lo, hi := 0, p.n; lo < hi; mid = (lo + hi) / 2 {
		space, head := p.tag(mid)&spaceMask, p.head(mid)
		less := space < key.space || space == key.space && head < key.head
		if space == key.space && head == key.head {
			if p.record(mid, r); space&textual == 0 {
				return true
			}
			order := bytes.Compare(r.Key.text, key.text)
			if order == 0 {
				return true
			}
			less = order < 0
		}
		if less {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return false
}
