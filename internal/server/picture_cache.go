package server

import "sync"

// cacheEntryBytes is about what a picture costs besides its own bytes.
const cacheEntryBytes = 256

// A pictureCache keeps the pictures of one revision. It has two generations: when the
// young one fills, the old one goes, less the pictures that were asked for meanwhile.
type pictureCache struct {
	room int // bytes

	mu         sync.Mutex // guards the rest
	revision   string
	young, old map[view][]byte
	youngBytes int
}

func (c *pictureCache) get(revision string, v view) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	if revision != c.revision {
		return nil
	}
	picture := c.young[v]
	if picture == nil {
		if picture = c.old[v]; picture != nil {
			c.add(v, picture)
		}
	}
	return picture
}

func (c *pictureCache) put(revision string, v view, picture []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if revision != c.revision {
		c.revision, c.young, c.old, c.youngBytes = revision, map[view][]byte{}, nil, 0
	}
	c.add(v, picture)
}

func (c *pictureCache) add(v view, picture []byte) {
	cost := cap(picture) + cacheEntryBytes
	if c.youngBytes+cost > c.room/2 {
		c.young, c.old, c.youngBytes = map[view][]byte{}, c.young, 0
	}
	c.young[v] = picture
	c.youngBytes += cost
}
