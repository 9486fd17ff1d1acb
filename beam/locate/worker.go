package locate

import (
	"context"
	"sync"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/beam/internal/store"
)

// An indexKey names one version of an index, as one job wants it opened.
type indexKey struct {
	Name, Identity string
	Memory         int64
}

// opened has the indexes of this worker. A runner makes and drops DoFns as it likes, and the
// cache must outlast them, so an index stays open for as long as the process lives.
var opened = struct {
	sync.Mutex
	indexes map[indexKey]*plumb.Index
}{indexes: map[indexKey]*plumb.Index{}}

// open returns the worker's one instance of the index. A failure is not remembered.
func (key indexKey) open(ctx context.Context) (*plumb.Index, error) {
	opened.Lock()
	defer opened.Unlock()
	if ix := opened.indexes[key]; ix != nil {
		return ix, nil
	}
	ix, err := store.OpenIndex(context.WithoutCancel(ctx), key.Name, key.Memory)
	if err != nil {
		return nil, err
	}
	if err := ix.Object.Expect(key.Identity); err != nil {
		ix.Close()
		return nil, err
	}
	opened.indexes[key] = ix.Index
	return ix.Index, nil
}
