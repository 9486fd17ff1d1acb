package track

import "hash/maphash"

// A roster finds movers by name. It is a hash table with linear probing, at most half full.
// Unlike a Go map, it can fetch the memory of many lookups at once.
type roster struct {
	seed    maphash.Seed
	slots   []slot // a power of two of them, or none
	count   int
	touched uint64 // keeps prefetch from being compiled away
}

type slot struct {
	hash  uint64
	mover *mover // nil if the slot is free
}

func (r *roster) mask() uint64 { return uint64(len(r.slots) - 1) }

// place returns the slot that has the name, or the free one where it would go.
func (r *roster) place(name string, hash uint64) uint64 {
	for at := hash & r.mask(); ; at = (at + 1) & r.mask() {
		if s := &r.slots[at]; s.mover == nil || s.hash == hash && s.mover.name == name {
			return at
		}
	}
}

func (r *roster) find(name string) *mover {
	if r.count == 0 {
		return nil
	}
	return r.slots[r.place(name, maphash.String(r.seed, name))].mover
}

// add takes a mover whose name is new.
func (r *roster) add(m *mover) {
	if r.slots == nil {
		r.seed, r.slots = maphash.MakeSeed(), make([]slot, 16)
	}
	r.count++
	if old := r.slots; 2*r.count > len(old) {
		r.slots = make([]slot, 2*len(old))
		for _, s := range old {
			if s.mover != nil {
				r.insert(s)
			}
		}
	}
	r.insert(slot{maphash.String(r.seed, m.name), m})
}

func (r *roster) insert(s slot) {
	at := s.hash & r.mask()
	for r.slots[at].mover != nil {
		at = (at + 1) & r.mask()
	}
	r.slots[at] = s
}

// remove takes out a mover that is there. Those after it are put in again, so that no search stops at the gap.
func (r *roster) remove(name string) {
	at := r.place(name, maphash.String(r.seed, name))
	r.slots[at] = slot{}
	r.count--
	for at = (at + 1) & r.mask(); r.slots[at].mover != nil; at = (at + 1) & r.mask() {
		s := r.slots[at]
		r.slots[at] = slot{}
		r.insert(s)
	}
}

// prefetchSize is how many movers are fetched at a time.
const prefetchSize = 64

// prefetch reads the memory of at most prefetchSize movers. Each level of pointers has a loop
// of its own, so that the cache misses overlap.
func (r *roster) prefetch(fixes []Fix) {
	if r.count == 0 {
		return
	}
	var hashes [prefetchSize]uint64
	var movers [prefetchSize]*mover
	for i := range fixes {
		hashes[i] = maphash.String(r.seed, fixes[i].Mover)
	}
	sum, found := r.touched, 0
	for _, hash := range hashes[:len(fixes)] {
		sum += r.slots[hash&r.mask()].hash
	}
	for _, hash := range hashes[:len(fixes)] {
		at := hash & r.mask()
		for r.slots[at].hash != hash && r.slots[at].mover != nil {
			at = (at + 1) & r.mask()
		}
		if m := r.slots[at].mover; m != nil {
			movers[found], found = m, found+1
		}
	}
	for _, m := range movers[:found] {
		sum += uint64(len(m.name) + m.first[0].since.Nanosecond())
	}
	for _, m := range movers[:found] {
		if m.name != "" {
			sum += uint64(m.name[0])
		}
		for i := range m.stays {
			sum += uint64(m.stays[i].since.Nanosecond())
		}
	}
	r.touched = sum
}
