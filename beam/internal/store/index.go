package store

import (
	"cmp"
	"context"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/remote"
)

// An Index is an index and the object that it is read from.
type Index struct {
	*plumb.Index
	Object *Object
}

// OpenIndex opens an index within a budget of memory, read-ahead included.
func OpenIndex(ctx context.Context, name string, memory int64) (*Index, error) {
	source, bucket, err := sourceOf(ctx, name)
	if err != nil {
		return nil, err
	}
	ix, err := remote.OpenSource(ctx, name, source, &plumb.Options{Memory: memory})
	if err != nil {
		closeBucket(bucket)
		return nil, err
	}
	return &Index{ix.Index, &Object{ix.Reader, bucket}}, nil
}

func (ix *Index) Close() error { return cmp.Or(ix.Index.Close(), ix.Object.Close()) }
