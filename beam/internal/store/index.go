package store

import (
	"cmp"
	"context"
	"fmt"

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
	reading, opts := remote.Divide(plumb.Options{Memory: memory})
	object, err := Open(ctx, name, &reading)
	if err != nil {
		return nil, err
	}
	ix, err := plumb.OpenReader(object, object.Size(), &opts)
	if err != nil {
		object.Close()
		return nil, fmt.Errorf("opening %s: %w", object.Name(), err)
	}
	return &Index{ix, object}, nil
}

func (ix *Index) Close() error { return cmp.Or(ix.Index.Close(), ix.Object.Close()) }
