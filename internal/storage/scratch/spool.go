package scratch

import (
	"fmt"
	"io"
)

// A Spool takes bytes in order and gives them back from any offset. It holds them in
// memory while they are few, and then in a scratch file. It must be closed.
type Spool struct {
	file    Lazy
	memory  int
	flushed int64  // bytes in the file
	tail    []byte // the bytes after those
	err     error
}

// NewSpool returns a Spool that holds about memory bytes. dir is as for New.
func NewSpool(dir string, memory int) *Spool { return &Spool{file: Lazy{Dir: dir}, memory: memory} }

// Size returns the number of bytes added.
func (s *Spool) Size() int64 { return s.flushed + int64(len(s.tail)) }

// Add appends p. A failure shows in Err, and in any later read.
func (s *Spool) Add(p []byte) {
	if len(s.tail)+len(p) <= s.memory {
		s.tail = append(s.tail, p...)
		return
	}
	s.flush(s.tail)
	s.flush(p)
	s.tail = s.tail[:0]
}

func (s *Spool) flush(p []byte) {
	if s.err == nil {
		s.err = s.file.Make()
	}
	if s.err != nil {
		return
	}
	if _, err := s.file.Write(p); err != nil {
		s.err = fmt.Errorf("writing a scratch file: %w", err)
	}
	s.flushed += int64(len(p))
}

// Err returns the first failure of Add.
func (s *Spool) Err() error { return s.err }

// ReadAt implements io.ReaderAt.
func (s *Spool) ReadAt(p []byte, offset int64) (n int, err error) {
	if s.err != nil {
		return 0, s.err
	}
	if offset < s.flushed {
		n, err = s.file.ReadAt(p[:min(int64(len(p)), s.flushed-offset)], offset)
		if err != nil {
			return n, fmt.Errorf("reading a scratch file: %w", err)
		}
	}
	if inTail := offset + int64(n) - s.flushed; inTail >= 0 && inTail < int64(len(s.tail)) {
		n += copy(p[n:], s.tail[inTail:])
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// Reader returns a reader of all that has been added so far.
func (s *Spool) Reader() io.Reader { return io.NewSectionReader(s, 0, s.Size()) }

// Close removes the scratch file, if there is one.
func (s *Spool) Close() error { return s.file.Close() }
