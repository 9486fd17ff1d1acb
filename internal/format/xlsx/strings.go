package xlsx

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/plumb/plumb/internal/format/xmlscan"
	"github.com/plumb/plumb/internal/storage/scratch"
)

// A stringTable holds the strings that cells refer to by number.
type stringTable struct {
	text  spill // end to end
	ends  spill // 0, and where each ends in text, as 8 bytes
	count int64
}

func newStringTable(opts Options) stringTable {
	empty := spill{budget: opts.Memory / 2, file: scratch.Lazy{Dir: opts.TempDir}}
	t := stringTable{text: empty, ends: empty}
	t.ends.head = make([]byte, 8)
	return t
}

func (w *Workbook) readStrings(s *xmlscan.Scanner) {
	var text []byte
	for name := range s.Children() {
		if string(name) != "si" {
			continue
		}
		text = appendRichText(text[:0], s, w.opts.MaxRow)
		if err := w.strings.add(text); err != nil {
			s.Stop(err)
		}
	}
}

func (t *stringTable) add(text []byte) error {
	t.count++
	if err := t.text.write(text); err != nil {
		return err
	}
	var end [8]byte
	binary.LittleEndian.PutUint64(end[:], uint64(t.text.size()))
	return t.ends.write(end[:])
}

// appendString appends string i.
func (t *stringTable) appendString(dst []byte, i int64) ([]byte, error) {
	if i < 0 || i >= t.count {
		return dst, fmt.Errorf("the workbook is damaged: a cell has the string %d of %d", i, t.count)
	}
	withBounds, err := t.ends.appendAt(dst, 8*i, 16)
	if err != nil {
		return dst, err
	}
	start, end := binary.LittleEndian.Uint64(withBounds[len(dst):]), binary.LittleEndian.Uint64(withBounds[len(dst)+8:])
	return t.text.appendAt(withBounds[:len(dst)], int64(start), int(end-start))
}

func (t *stringTable) close() error { return errors.Join(t.text.file.Close(), t.ends.file.Close()) }

// A spill is bytes that are head, then file, then tail. The head is what stays in memory
// because writers number strings as they first come, so the ones that repeat have low numbers.
type spill struct {
	budget     int // for head
	head, tail []byte
	file       scratch.Lazy
	filed      int64
}

// tailBytes is how much is written to the file at a time.
const tailBytes = 64 << 10

func (s *spill) size() int64 { return int64(len(s.head)+len(s.tail)) + s.filed }

func (s *spill) write(data []byte) error {
	kept := min(len(data), max(s.budget-len(s.head), 0))
	s.head, s.tail = append(s.head, data[:kept]...), append(s.tail, data[kept:]...)
	if len(s.tail) < tailBytes {
		return nil
	}
	if err := s.file.Make(); err != nil {
		return err
	}
	_, err := s.file.Write(s.tail)
	s.filed, s.tail = s.filed+int64(len(s.tail)), s.tail[:0]
	return err
}

// appendAt appends length bytes from an offset. Cost: one read of the file, at most.
func (s *spill) appendAt(dst []byte, offset int64, length int) ([]byte, error) {
	dst = slices.Grow(dst, length)
	rest := dst[len(dst) : len(dst)+length]
	n := copy(rest, s.head[min(offset, int64(len(s.head))):])
	rest, offset = rest[n:], offset+int64(n-len(s.head))
	if len(rest) > 0 && offset < s.filed {
		n, err := s.file.ReadAt(rest[:min(int64(len(rest)), s.filed-offset)], offset)
		if err != nil {
			return dst, err
		}
		rest, offset = rest[n:], offset+int64(n)
	}
	if len(rest) > 0 {
		copy(rest, s.tail[offset-s.filed:])
	}
	return dst[:len(dst)+length], nil
}

// appendRichText appends the text of a string with all its runs, but without phonetic guides.
func appendRichText(dst []byte, s *xmlscan.Scanner, limit int) []byte {
	for name := range s.Children() {
		switch string(name) {
		case "t":
			dst = appendEscapedText(dst, s, limit)
		case "r":
			dst = appendRichText(dst, s, limit)
		}
	}
	return dst
}

func appendEscapedText(dst []byte, s *xmlscan.Scanner, limit int) []byte {
	start := len(dst)
	dst = s.AppendText(dst, limit)
	return append(dst[:start], unescape(dst[start:])...)
}

const escapeLength = len("_x000D_")

// unescape replaces each _x000D_, by which a workbook spells the UTF-16 that XML cannot hold.
func unescape(text []byte) []byte {
	if !bytes.Contains(text, []byte("_x")) {
		return text
	}
	var plain []byte
	for len(text) > 0 {
		r, ok := escaped(text)
		if !ok {
			plain, text = append(plain, text[0]), text[1:]
			continue
		}
		text = text[escapeLength:]
		if low, ok := escaped(text); ok && utf16.IsSurrogate(r) {
			r, text = utf16.DecodeRune(r, low), text[escapeLength:]
		}
		plain = utf8.AppendRune(plain, r)
	}
	return plain
}

func escaped(text []byte) (rune, bool) {
	if len(text) < escapeLength || string(text[:2]) != "_x" || text[escapeLength-1] != '_' {
		return 0, false
	}
	code, err := strconv.ParseUint(string(text[2:escapeLength-1]), 16, 16)
	return rune(code), err == nil
}
