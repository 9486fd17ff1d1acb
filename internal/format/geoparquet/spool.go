package geoparquet

import (
	"bytes"
	"io"

	"github.com/plumb/plumb/internal/storage/scratch"
)

// A spool keeps the finished pages of a row group, column by column, until the group is whole:
// in memory as far as that goes, and then in a scratch file. It is a parquet.BufferPool.
type spool struct {
	memory  int64
	scratch scratch.Lazy

	columns    int   // handed out
	held, size int64 // bytes in memory, and in the file
}

func (s *spool) GetBuffer() io.ReadWriteSeeker {
	s.columns++
	return &spooled{spool: s}
}

func (s *spool) PutBuffer(io.ReadWriteSeeker) {
	if s.columns--; s.columns == 0 {
		s.held, s.size = 0, 0
	}
}

// A spooled column is written to its end, and then read once.
type spooled struct {
	spool *spool
	held  [][]byte
	filed []extent // which follow
}

type extent struct{ at, size int64 }

func (c *spooled) Write(p []byte) (int, error) {
	s, size := c.spool, int64(len(p))
	if s.size == 0 && s.held+size <= s.memory {
		c.held, s.held = append(c.held, bytes.Clone(p)), s.held+size
		return len(p), nil
	}
	if err := s.scratch.Make(); err != nil {
		return 0, err
	}
	if last := len(c.filed) - 1; last >= 0 && c.filed[last].at+c.filed[last].size == s.size {
		c.filed[last].size += size
	} else {
		c.filed = append(c.filed, extent{s.size, size})
	}
	s.size += size
	return s.scratch.WriteAt(p, s.size-size)
}

// Seek is only ever asked for the start: before the first write, and before the first read.
func (c *spooled) Seek(int64, int) (int64, error) { return 0, nil }

func (c *spooled) Read(p []byte) (n int, err error) {
	switch {
	case len(c.held) > 0:
		n = copy(p, c.held[0])
		if c.held[0] = c.held[0][n:]; len(c.held[0]) == 0 {
			c.held = c.held[1:]
		}
	case len(c.filed) > 0:
		next := &c.filed[0]
		n, err = c.spool.scratch.ReadAt(p[:min(int64(len(p)), next.size)], next.at)
		if next.at, next.size = next.at+int64(n), next.size-int64(n); next.size == 0 {
			c.filed = c.filed[1:]
		}
	default:
		err = io.EOF
	}
	return n, err
}
