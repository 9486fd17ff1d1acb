package geoparquet

import (
	"bytes"
	"io"

	"github.com/plumb/plumb/internal/storage/scratch"
)

// A spool keeps the finished pages of a row group, column by column, until the group is whole:
// in memory as far as that goes, and then in a scratch file.
type spool struct {
	memory  int64
	scratch scratch.Lazy

	held, size int64 // bytes in memory, and in the file
}

// A spooled column is where its pages wait.
type spooled struct {
	held  [][]byte
	filed []extent // which follow
}

type extent struct{ at, size int64 }

func (s *spool) add(c *spooled, p []byte) error {
	size := int64(len(p))
	if s.size == 0 && s.held+size <= s.memory {
		c.held, s.held = append(c.held, bytes.Clone(p)), s.held+size
		return nil
	}
	if err := s.scratch.Make(); err != nil {
		return err
	}
	if last := len(c.filed) - 1; last >= 0 && c.filed[last].at+c.filed[last].size == s.size {
		c.filed[last].size += size
	} else {
		c.filed = append(c.filed, extent{s.size, size})
	}
	_, err := s.scratch.WriteAt(p, s.size)
	s.size += size
	return err
}

// drain writes a column out, and leaves it empty.
func (s *spool) drain(c *spooled, out io.Writer) error {
	for _, p := range c.held {
		if _, err := out.Write(p); err != nil {
			return err
		}
	}
	for _, e := range c.filed {
		if _, err := io.CopyN(out, io.NewSectionReader(s.scratch.File, e.at, e.size), e.size); err != nil {
			return err
		}
	}
	*c = spooled{}
	return nil
}

// reset starts the next row group, once every column has been drained.
func (s *spool) reset() { s.held, s.size = 0, 0 }
