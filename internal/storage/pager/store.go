// Package pager keeps immutable, checksummed blocks in one file: it allocates them, caches
// them, and makes a new root durable, either by a checkpoint or by a record in the log.
//
// Any number of goroutines may read. One transaction at a time writes, and never to space
// that the last checkpoint or a pinned reader can reach.
package pager

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"sync"
	"sync/atomic"

	"github.com/plumb/plumb/internal/storage/wire"
)

var (
	ErrDamaged  = errors.New("the index is damaged")
	ErrNotIndex = errors.New("not a plumb index")
	ErrVersion  = errors.New("the index has a newer format")
)

// Damaged returns an ErrDamaged with a cause.
func Damaged(cause string) error { return fmt.Errorf("%w: %s", ErrDamaged, cause) }

// A File is all that the pager asks of a disk.
type File interface {
	io.ReaderAt
	io.WriterAt
	Sync() error
	Truncate(size int64) error
}

// A Ref names a block and vouches for its content, so a block that is stale or in the
// wrong place fails like one with a flipped bit. The zero Ref names nothing.
type Ref struct {
	Off      int64
	Len, Sum uint32
}

func (r Ref) IsZero() bool { return r.Len == 0 }

// Damaged returns an ErrDamaged that names the block.
func (r Ref) Damaged(cause string) error {
	return Damaged(fmt.Sprintf("block of %d bytes at byte %d: %s", r.Len, r.Off, cause))
}

func (r Ref) Encode(w *wire.Writer) {
	w.Uint(uint64(r.Len))
	if !r.IsZero() {
		w.Size(r.Off)
		w.Uint32(r.Sum)
	}
}

func DecodeRef(r *wire.Reader) Ref {
	n := r.Uint()
	if n == 0 {
		return Ref{}
	}
	if n > math.MaxInt32 {
		r.Fail()
	}
	return Ref{Len: uint32(n), Off: r.Size(), Sum: r.Uint32()}
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Checksum is CRC-32C.
func Checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

// A Meter counts traffic. A call counts as one block for each BlockSize bytes or part of them.
type Meter struct {
	BlockSize                 int
	BlocksRead, BlocksWritten atomic.Int64
	BytesRead, BytesWritten   atomic.Int64
	Misses, Syncs             atomic.Int64
}

func (m *Meter) blocks(n int) int64 {
	if m.BlockSize == 0 { // not known until the root has been read
		return 1
	}
	return int64((n + m.BlockSize - 1) / m.BlockSize)
}

func (m *Meter) Read(n int)  { m.BlocksRead.Add(m.blocks(n)); m.BytesRead.Add(int64(n)) }
func (m *Meter) Wrote(n int) { m.BlocksWritten.Add(m.blocks(n)); m.BytesWritten.Add(int64(n)) }

// A Store is an open file of blocks.
type Store struct {
	Meter Meter

	source io.ReaderAt
	local  bool // see Source
	file   File // nil if read-only
	peers  Peers
	cache  cache
	size   atomic.Int64 // no block ends past this

	prelude     map[Ref][]byte // nil for a local source
	nextPrelude []Ref          // for the next checkpoint; nil to keep the old one

	header    header // of the last checkpoint
	newest    int    // the copy that it was read from
	intact    [2]bool
	hasWriter bool // in another process, at the last Look
	log       logTail
	epoch     *Epoch
	departed  []*Epoch // earlier epochs whose blocks are not yet free, oldest first
	aside     aside
	broken    atomic.Pointer[error]

	mu    sync.Mutex // guards space and out, so that a build may write from several goroutines
	space space
	out   []byte // written blocks that are not yet in the file, from outAt on
	// Readers compare with these to skip mu: no committed block lies between them.
	outAt, outEnd atomic.Int64
}

// outLimit is the size of a write that gathers neighbouring blocks.
const outLimit = 512 << 10

func (s *Store) readAt(data []byte, off int64) error {
	s.Meter.Read(len(data))
	n, err := s.source.ReadAt(data, off)
	switch {
	case n == len(data):
		return nil
	case err == io.EOF:
		return Damaged(fmt.Sprintf("the file is cut off before byte %d", off+int64(len(data))))
	}
	return err
}

// IsLocal reports whether a small read is cheap; see Source.
func (s *Store) IsLocal() bool { return s.local }

// Read returns the verified bytes of a block or of a part of one, past the cache. It reuses buf
// if that is large enough.
func (s *Store) Read(ref Ref, buf []byte) ([]byte, error) {
	if ref.Off < headerSpace || ref.Off > s.size.Load()-int64(ref.Len) {
		return nil, ref.Damaged("it lies outside the file")
	}
	if s.outAt.Load() <= ref.Off && ref.Off < s.outEnd.Load() {
		if data, ok := s.readUnwritten(ref, buf); ok {
			return data, nil
		}
	}
	if cap(buf) < int(ref.Len) {
		buf = make([]byte, ref.Len)
	}
	buf = buf[:ref.Len]
	if err := s.readAt(buf, ref.Off); err != nil {
		return nil, err
	}
	if sum := Checksum(buf); sum != ref.Sum {
		return nil, ref.Damaged(fmt.Sprintf("its checksum is %08x, not %08x", sum, ref.Sum))
	}
	return buf, nil
}

func (s *Store) readUnwritten(ref Ref, buf []byte) ([]byte, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	at := ref.Off - s.outAt.Load()
	if at < 0 || at+int64(ref.Len) > int64(len(s.out)) {
		return nil, false
	}
	return append(buf[:0], s.out[at:at+int64(ref.Len)]...), true
}

// Write stores a copy of data as a new block. It is durable after the next Checkpoint.
func (s *Store) Write(data []byte) (Ref, error) {
	sum := Checksum(data)
	s.mu.Lock()
	defer s.mu.Unlock()
	size := aligned(int64(len(data)))
	off := s.space.allocate(size)
	s.size.Store(max(s.size.Load(), s.space.end))
	s.aside.noteWrite(extent{off, size})
	s.cache.evict(off)
	if off != s.outEnd.Load() || len(s.out) >= outLimit {
		if err := s.drain(); err != nil {
			return Ref{}, err
		}
		s.outAt.Store(off)
	}
	s.out = append(append(s.out, data...), make([]byte, size-int64(len(data)))...)
	s.outEnd.Store(off + size)
	return Ref{Off: off, Len: uint32(len(data)), Sum: sum}, nil
}

// WriteSize is the most that one call writes, unless a block is larger. Linux caches a file in
// pieces as large as the writes that made it, and marks a whole piece dirty for a small change.
const WriteSize = 64 << 10

// drain writes out the gathered blocks. The caller holds mu.
func (s *Store) drain() (err error) {
	size := max(WriteSize, s.Meter.BlockSize)
	for at := 0; at < len(s.out) && err == nil; at += size {
		err = s.writeAt(s.out[at:min(at+size, len(s.out))], s.outAt.Load()+int64(at))
	}
	s.outEnd.Store(0)
	s.out = s.out[:0]
	return err
}

func (s *Store) writeAt(data []byte, off int64) error {
	s.Meter.Wrote(len(data))
	_, err := s.file.WriteAt(data, off)
	return err
}

// Free gives up a block, if ref names one. Its space is used again once nothing can reach it.
func (s *Store) Free(ref Ref) {
	if ref.IsZero() || s.aside.putsOffFree(ref) {
		return
	}
	s.cache.evict(ref.Off)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.space.release(ref.extent())
}

// Size returns how far the file's blocks reach.
func (s *Store) Size() int64 { return s.size.Load() }

// sync makes all writes durable. After a failure the kernel may have dropped them while
// marking them clean, so a retry could succeed and mean nothing: the store stays broken.
func (s *Store) sync() error {
	if err := s.Broken(); err != nil {
		return err
	}
	s.Meter.Syncs.Add(1)
	if err := s.file.Sync(); err != nil {
		return s.fail(err)
	}
	return nil
}

func (s *Store) fail(cause error) error {
	err := fmt.Errorf("%w; the index takes no more changes until it is opened again", cause)
	s.broken.CompareAndSwap(nil, &err)
	return err
}

// Broken returns the failure after which the store refuses to write, or nil.
func (s *Store) Broken() error {
	if err := s.broken.Load(); err != nil {
		return *err
	}
	return nil
}
