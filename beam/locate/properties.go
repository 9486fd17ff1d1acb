package locate

import (
	"cmp"
	"slices"
	"sync"

	"github.com/plumb/plumb"
)

const (
	// entryBytes is about what an entry of the cache takes, besides its properties.
	entryBytes = 80
	// propertyReaders mostly wait for the store, so there are more of them than cores.
	propertyReaders = 16
)

// A propertyCache keeps properties from one batch to the next. The catalogue is in the order of
// ids, so a slab's features may be strewn over more pages than the index can cache; their
// properties alone are much smaller. The zero value is ready.
type propertyCache struct {
	byID  map[plumb.ID][]byte
	bytes int64
}

// load makes sure of the properties of ids, having first dropped all if they are over the limit.
// Each reader asks for a stretch of them in order, so that each page of the catalogue is read once.
func (c *propertyCache) load(ix *plumb.Index, ids []plumb.ID, limit int64) error {
	if c.byID == nil || c.bytes > limit {
		*c = propertyCache{byID: map[plumb.ID][]byte{}}
	}
	missing := slices.DeleteFunc(slices.Clone(ids), func(id plumb.ID) bool {
		_, ok := c.byID[id]
		return ok
	})
	slices.SortFunc(missing, plumb.ID.Compare)
	missing = slices.Compact(missing)
	found, errs := make([][]byte, len(missing)), make([]error, propertyReaders)
	var readers sync.WaitGroup
	for r := range propertyReaders {
		readers.Go(func() {
			for i := len(missing) * r / propertyReaders; i < len(missing)*(r+1)/propertyReaders && errs[r] == nil; i++ {
				found[i], errs[r] = ix.Properties(missing[i])
			}
		})
	}
	readers.Wait()
	if err := cmp.Or(errs...); err != nil {
		return err
	}
	for i, id := range missing {
		c.byID[id] = found[i]
		c.bytes += entryBytes + int64(len(found[i]))
	}
	return nil
}
