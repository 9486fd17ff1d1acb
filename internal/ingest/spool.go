package ingest

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/wkb"
	"github.com/plumb/plumb/internal/storage/scratch"
)

// A spool keeps features that have no id, in order, each with its position in the input. It keeps
// copies, since a reader's feature may share a larger piece of memory with its neighbours. When
// the copies pass the budget they go to the end of a scratch file, so the file has the oldest.
//
// A record is the position, the length of the properties and the length of the geometry, in
// 8 bytes each; then the properties, and the geometry as WKB.
type spool struct {
	budget  int64
	newest  []byte
	file    scratch.Lazy
	records int64
}

const recordHeadBytes = 3 * 8

func newSpool(budget int64, tempDir string) *spool {
	return &spool{budget: budget, file: scratch.Lazy{Dir: tempDir}}
}

func (s *spool) add(position int64, f plumb.Feature) error {
	s.newest = appendRecord(s.newest, position, f)
	s.records++
	if int64(len(s.newest)) <= s.budget {
		return nil
	}
	if err := s.file.Make(); err != nil {
		return err
	}
	if _, err := s.file.Write(s.newest); err != nil {
		return fmt.Errorf("setting aside the features that have no id: %w", err)
	}
	s.newest = s.newest[:0]
	return nil
}

// drain visits the features from the oldest on, and empties the spool. visit must not keep them.
func (s *spool) drain(visit func(position int64, f plumb.Feature) error) error {
	defer s.discard()
	records := recordReader{in: bytes.NewReader(s.newest)}
	if s.file.File != nil {
		if _, err := s.file.Seek(0, io.SeekStart); err != nil {
			return err
		}
		records.in = io.MultiReader(bufio.NewReaderSize(s.file.File, 64<<10), records.in)
	}
	for range s.records {
		position, f, err := records.next()
		if err != nil {
			return fmt.Errorf("reading back the features that have no id: %w", err)
		}
		if err := visit(position, f); err != nil {
			return err
		}
	}
	return nil
}

// discard empties the spool and removes its file. The spool can be used again.
func (s *spool) discard() {
	s.file.Close()
	s.newest, s.records = s.newest[:0], 0
}

func appendRecord(dst []byte, position int64, f plumb.Feature) []byte {
	headAt := len(dst)
	dst = append(dst, make([]byte, recordHeadBytes)...)
	dst = append(dst, f.Properties...)
	geometryAt := len(dst)
	if f.Geometry != nil {
		dst = wkb.Append(dst, f.Geometry)
	}
	binary.LittleEndian.PutUint64(dst[headAt:], uint64(position))
	binary.LittleEndian.PutUint64(dst[headAt+8:], uint64(len(f.Properties)))
	binary.LittleEndian.PutUint64(dst[headAt+16:], uint64(len(dst)-geometryAt))
	return dst
}

type recordReader struct {
	in      io.Reader
	head    [recordHeadBytes]byte
	body    []byte
	decoder wkb.Decoder
}

// next returns a feature whose properties last until the next call.
func (r *recordReader) next() (position int64, f plumb.Feature, err error) {
	if _, err := io.ReadFull(r.in, r.head[:]); err != nil {
		return 0, f, err
	}
	position = int64(binary.LittleEndian.Uint64(r.head[0:]))
	properties := int(binary.LittleEndian.Uint64(r.head[8:]))
	geometry := int(binary.LittleEndian.Uint64(r.head[16:]))
	r.body = slices.Grow(r.body[:0], properties+geometry)[:properties+geometry]
	if _, err := io.ReadFull(r.in, r.body); err != nil {
		return 0, f, err
	}
	if properties > 0 {
		f.Properties = r.body[:properties]
	}
	if geometry > 0 {
		f.Geometry, _, err = r.decoder.Decode(r.body[properties:])
	}
	return position, f, err
}
