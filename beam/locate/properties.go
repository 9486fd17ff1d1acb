package locate

import (
	"slices"

	"github.com/plumb/plumb"
)

// entryBytes is about what an entry of the cache takes, besides its properties.
const entryBytes = 80

// A propertyCache keeps properties from one batch to the next. The catalogue is in the order of
// ids, so a slab's features may be strewn over more pages than the index can cache; their
// properties alone are much smaller. The zero value is ready.
type propertyCache struct {
	byID  map[plumb.ID][]byte
	bytes int64
}

// load makes sure of the properties of ids, having first dropped all if they are over the limit.
// It asks in order, so that each page of the catalogue is read once.
func (c *propertyCache) load(ix *plumb.Index, ids []plumb.ID, limit int64) error {
	if c.byID == nil || c.bytes > limit {
		*c = propertyCache{byID: map[plumb.ID][]byte{}}
	}
	missing := slices.DeleteFunc(slices.Clone(ids), func(id plumb.ID) bool {
		_, ok := c.byID[id]
		return ok
	})
	slices.SortFunc(missing, plumb.ID.Compare)
	for _, id := range slices.Compact(missing) {
		properties, err := ix.Properties(id)
		if err != nil {
			return err
		}
		c.byID[id] = properties
		c.bytes += entryBytes + int64(len(properties))
	}
	return nil
}
