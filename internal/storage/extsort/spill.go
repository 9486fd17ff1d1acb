package extsort

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/plumb/plumb/internal/storage/scratch"
)

// A spill is a scratch file of sorted runs. In a run each record follows its key and length.
type spill struct {
	file *scratch.File
	size int64
	runs []section
}

type section struct{ at, end int64 }

const prefixSize = 8 + 4

func (s *spill) close() {
	if s.file != nil {
		s.file.Close()
	}
}

// bufferSize is whole blocks, so that no transfer is counted for more than it moves.
func (s *Sorter) bufferSize(streams int) int {
	block := max(s.scratch.Meter.BlockSize, minSlab)
	return block * max(1, int(min(s.budget/int64(streams+1), maxSlab))/block)
}

func (s *Sorter) writeRun(from *Cursor) error {
	if s.spill.file == nil {
		file, err := scratch.New(s.scratch.Dir)
		if err != nil {
			return err
		}
		s.spill.file = file
	}
	start, size := s.spill.size, s.bufferSize(8)
	out := make([]byte, 0, size+minSlab)
	write := func(n int) error {
		s.scratch.Meter.Wrote(n)
		if _, err := s.spill.file.WriteAt(out[:n], s.spill.size); err != nil {
			return fmt.Errorf("writing a scratch file: %w", err)
		}
		s.spill.size += int64(n)
		out = out[:copy(out, out[n:])]
		return nil
	}
	for from.Next() {
		out = binary.LittleEndian.AppendUint64(out, from.Key)
		out = append(binary.LittleEndian.AppendUint32(out, uint32(len(from.Record))), from.Record...)
		if len(out) >= size {
			if err := write(len(out) / size * size); err != nil {
				return err
			}
		}
	}
	if err := write(len(out)); err != nil {
		return err
	}
	s.spill.runs = append(s.spill.runs, section{start, s.spill.size})
	return from.Err()
}

// reduceRuns merges runs until the budget has a buffer for each of the rest.
func (s *Sorter) reduceRuns() {
	fanIn := max(4, int(s.budget)/s.bufferSize(1<<30))
	for s.err == nil && len(s.spill.runs) > fanIn {
		runs := s.spill.runs
		s.spill.runs = nil
		for group := range slices.Chunk(runs, fanIn) {
			if s.err == nil {
				s.err = s.writeRun(s.merge(group))
			}
		}
	}
}

// A runReader stands on one record of a run.
type runReader struct {
	section
	order  int
	buffer []byte
	unread []byte
	key    uint64
	record []byte
}

func (r *runReader) next(s *Sorter, size int) (bool, error) {
	if len(r.unread) == 0 && r.at == r.end {
		return false, nil
	}
	if len(r.unread) < prefixSize {
		if err := r.fill(s, prefixSize, size); err != nil {
			return false, err
		}
	}
	n := prefixSize + int(binary.LittleEndian.Uint32(r.unread[8:]))
	if len(r.unread) < n {
		if err := r.fill(s, n, size); err != nil {
			return false, err
		}
	}
	r.key, r.record, r.unread = binary.LittleEndian.Uint64(r.unread), r.unread[prefixSize:n:n], r.unread[n:]
	return true, nil
}

func (r *runReader) fill(s *Sorter, need, size int) error {
	kept := len(r.unread)
	n := int(min(int64(max(size, need-kept)), r.end-r.at))
	if kept+n < need {
		return fmt.Errorf("reading a scratch file: %w", io.ErrUnexpectedEOF)
	}
	if cap(r.buffer) < kept+n {
		r.buffer = make([]byte, kept+n+1024)
	}
	copy(r.buffer, r.unread)
	r.unread = r.buffer[:kept+n]
	s.scratch.Meter.Read(n)
	if _, err := s.spill.file.ReadAt(r.unread[kept:], r.at); err != nil {
		return fmt.Errorf("reading a scratch file: %w", err)
	}
	r.at += int64(n)
	return nil
}
