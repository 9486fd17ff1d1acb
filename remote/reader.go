package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plumb/plumb/internal/base"
)

// Options tune a Reader. The zero value, or nil, gives the defaults.
type Options struct {
	// Memory limits the bytes that are held ahead of their use: 32 MiB by default. Besides
	// those, a Reader holds a copy of each read in progress, and under 1 MiB of history.
	Memory int64
	// Parallel limits the requests in flight: 16 by default.
	Parallel int
	// Attempts is how many requests in a row may bring no byte before a read fails: 7 by default.
	Attempts int
	// Backoff is the pause before the first retry: 100 ms by default. It doubles with each
	// failure up to 20 s, and up to half of it is taken off at random.
	Backoff time.Duration
	// Stall is how long a request may be silent before it counts as failed: 20 s by default.
	Stall time.Duration

	_ [0]func() // not comparable, so that a later release may add any field
}

const defaultParallel = 16

func (o *Options) resolve() (Options, error) {
	o = cmp.Or(o, new(Options))
	if o.Memory < 0 || o.Parallel < 0 || o.Attempts < 0 || o.Backoff < 0 || o.Stall < 0 {
		return Options{}, fmt.Errorf("options cannot be negative: %+v", *o)
	}
	return Options{
		Memory:   cmp.Or(o.Memory, 32<<20),
		Parallel: cmp.Or(o.Parallel, defaultParallel),
		Attempts: cmp.Or(o.Attempts, 7),
		Backoff:  cmp.Or(o.Backoff, 100*time.Millisecond),
		Stall:    cmp.Or(o.Stall, 20*time.Second),
	}, nil
}

// Stats counts a Reader's traffic.
type Stats struct {
	Requests int64 // retries included
	Retries  int64
	Bytes    int64 // of the object, as received
}

// A Reader is one version of a remote object, and safe for concurrent use. [Open] makes its own;
// give one to plumb.OpenReader to choose its [Options].
type Reader struct {
	name   string
	source Source
	opts   Options
	ctx    context.Context
	cancel context.CancelCauseFunc

	size    int64 // -1 until the first response; fixed once NewReader has returned
	version string

	requests, retries, received atomic.Int64
	fetchers                    sync.WaitGroup

	mu      sync.Mutex // guards all below, and the pieces' bookkeeping
	pieces  pieceSet
	history history
	queue   []*piece // oldest first; some may have left with a neighbour
	running int      // fetchers
}

// headSize is what NewReader asks for. It covers the header of an index.
const headSize = 8 << 10

// NewReader makes one request, which fixes the object's size and version. Every error starts
// with name; of a URL, without its user, password and query. The end of ctx ends all reads at
// once, those that wait for a retry too.
func NewReader(ctx context.Context, name string, source Source, opts *Options) (*Reader, error) {
	name = Redact(name)
	if ctx == nil {
		return nil, base.NilArgument(name, "ctx")
	}
	if source == nil {
		return nil, base.NilArgument(name, "source")
	}
	resolved, err := opts.resolve()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r := &Reader{name: name, source: source, opts: resolved, size: -1}
	r.ctx, r.cancel = context.WithCancelCause(ctx)
	head := newPiece(span{0, headSize})
	if r.fetch([]*piece{head}); head.err != nil {
		r.cancel(head.err)
		return nil, head.err
	}
	if r.size > 0 {
		head.ahead, head.requested = true, true
		r.pieces.add(head)
	}
	return r, nil
}

// Name returns what errors call the object.
func (r *Reader) Name() string { return r.name }

// Size returns the object's length in bytes.
func (r *Reader) Size() int64 { return r.size }

// Version returns the source's name for the content that is read, which may be empty.
func (r *Reader) Version() string { return r.version }

// Stats returns the counts so far.
func (r *Reader) Stats() Stats {
	return Stats{Requests: r.requests.Load(), Retries: r.retries.Load(), Bytes: r.received.Load()}
}

// Close ends all requests, and makes reads fail with fs.ErrClosed.
func (r *Reader) Close() error {
	r.mu.Lock()
	r.cancel(fs.ErrClosed) // under mu, so that no fetcher starts after this
	r.mu.Unlock()
	r.fetchers.Wait()
	return nil
}

// ReadAt implements io.ReaderAt. It returns io.EOF only for a read past the object's end.
func (r *Reader) ReadAt(p []byte, off int64) (int, error) {
	switch {
	case off < 0:
		return 0, r.named(errors.New("a read at a negative offset"))
	case off >= r.size:
		return 0, io.EOF
	case len(p) == 0:
		return 0, nil
	}
	end := off + min(int64(len(p)), r.size-off)
	want := span{off, end}.widen(granule, r.size)
	pieces, err := r.plan(want)
	if err != nil {
		return 0, r.named(err)
	}
	defer r.finish(want, pieces)
	n := 0
	for _, piece := range pieces {
		select {
		case <-piece.done:
		case <-r.ctx.Done():
			return n, r.named(context.Cause(r.ctx))
		}
		if piece.err != nil {
			return n, piece.err
		}
		n += copy(p[n:], piece.data[off+int64(n)-piece.off:])
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (r *Reader) named(err error) error { return fmt.Errorf("%s: %w", r.name, err) }
