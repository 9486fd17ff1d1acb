// Package remote opens an index where it lies: on a web server, or in a bucket.
//
// [Open] takes a URL, and [OpenSource] any function that fetches a range. Either way, reads run in
// parallel, neighbours share a request, and where reads are dense the bytes around them come
// along. Passing faults are retried. All bytes are of the version that was opened: if the
// object is replaced, reads fail with [ErrChanged].
package remote

import (
	"cmp"
	"context"
	"runtime"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/index/engine"
)

const (
	defaultBudget = engine.DefaultMemory
	leastBudget   = 8 << 20
	// threadBudget is the memory for each thread of a batch, with what it has read ahead.
	threadBudget = 8 << 20
)

// An Index is a read-only index, and the Reader under it.
type Index struct {
	*plumb.Index
	Reader *Reader
}

// Open opens the index at an http:// or https:// URL. It sends only GET, so a pre-signed URL
// will do. The end of ctx ends all reads.
//
// An eighth of the memory budget holds what is read ahead. A thread of a batch mostly waits, so
// unless Threads is set there are up to 16, as far as memory allows. opts may be nil.
func Open(ctx context.Context, url string, opts *plumb.Options) (*Index, error) {
	return OpenSource(ctx, url, HTTP(nil, url), opts)
}

// OpenSource is [Open] for any source of ranges, which name stands for in errors.
func OpenSource(ctx context.Context, name string, source Source, opts *plumb.Options) (*Index, error) {
	reading, rest := divide(*cmp.Or(opts, new(plumb.Options)))
	r, err := NewReader(ctx, name, source, &reading)
	if err != nil {
		return nil, err
	}
	ix, err := plumb.OpenReader(r, r.Size(), &rest)
	if err != nil {
		r.Close()
		if !strings.Contains(err.Error(), r.name) { // the Reader's own errors have it
			err = r.named(err)
		}
		return nil, err
	}
	return &Index{ix, r}, nil
}

// Close closes the index and its Reader.
func (ix *Index) Close() error { return cmp.Or(ix.Index.Close(), ix.Reader.Close()) }

// divide shares the options out between a Reader and the index on it.
func divide(opts plumb.Options) (Options, plumb.Options) {
	budget := cmp.Or(opts.Memory, defaultBudget)
	if budget < leastBudget {
		return Options{}, opts // for plumb.OpenReader to refuse
	}
	opts.Memory = max(budget-budget/8, leastBudget)
	opts.Threads = cmp.Or(opts.Threads, max(runtime.GOMAXPROCS(0), int(min(budget/threadBudget, defaultParallel))))
	return Options{Memory: budget / 8, Parallel: max(opts.Threads, defaultParallel)}, opts
}
