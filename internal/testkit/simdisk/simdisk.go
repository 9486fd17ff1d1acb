// Package simdisk is for tests: a file in memory that fails on request, and that can show
// what a power cut would have left at any moment of its past.
package simdisk

import (
	"io"
	"iter"
	"math/rand/v2"
	"slices"
	"sync"
)

// A Kind is that of a call that changes the disk.
type Kind int

const (
	Write Kind = iota
	Truncate
	Sync
)

type op struct {
	kind   Kind
	at     int64 // the offset, or the new size
	data   []byte
	failed bool // of a sync: what it should have kept may be lost for good
}

// A Disk is one file. It is safe for concurrent use.
type Disk struct {
	// Fault, if set, is asked before each call, counted from 0, whether it should fail. A write
	// that fails has written a part. end is how far the call reaches.
	Fault func(call int, kind Kind, end int64) error

	mu      sync.RWMutex
	initial []byte
	content []byte // as the kernel's cache shows it
	history []op
}

// New returns a disk with durable content.
func New(content []byte) *Disk { return &Disk{initial: content, content: slices.Clone(content)} }

// Bytes returns a copy of the content, as a killed process would leave it.
func (d *Disk) Bytes() []byte {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return slices.Clone(d.content)
}

func (d *Disk) Size() int64 {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return int64(len(d.content))
}

// Calls returns how many there have been, reads aside.
func (d *Disk) Calls() int {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return len(d.history)
}

func (d *Disk) ReadAt(p []byte, off int64) (int, error) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	n := copy(p, d.content[min(off, int64(len(d.content))):])
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (d *Disk) WriteAt(p []byte, off int64) (int, error) {
	o, err := d.do(op{kind: Write, at: off, data: slices.Clone(p)})
	return len(o.data), err
}

func (d *Disk) Truncate(size int64) error {
	_, err := d.do(op{kind: Truncate, at: size})
	return err
}

func (d *Disk) Sync() error {
	_, err := d.do(op{kind: Sync})
	return err
}

func (d *Disk) do(o op) (_ op, err error) {
	if d.Fault != nil { // outside the lock, so that a fault may block the call
		err = d.Fault(d.Calls(), o.kind, o.at+int64(len(o.data)))
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if o.failed = err != nil; o.failed {
		o.data = o.data[:len(o.data)/2]
	}
	d.history, d.content = append(d.history, o), o.applyTo(d.content)
	return o, err
}

func (o op) applyTo(content []byte) []byte {
	end := int(o.at) + len(o.data)
	if o.kind == Sync || o.kind == Truncate && o.failed {
		return content
	}
	if content = append(content, make([]byte, max(end-len(content), 0))...); o.kind == Truncate {
		return content[:end]
	}
	copy(content[o.at:], o.data)
	return content
}

const sector = 512

// A Moment is a time in the disk's past.
type Moment struct {
	durable  []byte
	unsynced []op
}

// Moments yields those before each call, and the one after the last. Each is valid until the next.
func (d *Disk) Moments() iter.Seq2[int, Moment] {
	return func(yield func(int, Moment) bool) {
		m, doomed := Moment{durable: slices.Clone(d.initial)}, 0
		for i, o := range d.history {
			if !yield(i, m) {
				return
			}
			switch {
			case o.kind != Sync:
				m.unsynced = append(m.unsynced, o)
			case o.failed: // as on Linux, a later sync succeeds without writing these
				doomed = len(m.unsynced)
			default:
				for _, kept := range m.unsynced[doomed:] {
					m.durable = kept.applyTo(m.durable)
				}
				m.unsynced = m.unsynced[:doomed]
			}
		}
		yield(len(d.history), m)
	}
}

// CutPower returns what the disk might hold if the power failed at this moment. Calls that
// were not synced land in any order, and each whole, not at all, or in some of its sectors,
// which may themselves be cut short. No byte outside a write is harmed.
func (m Moment) CutPower(rng *rand.Rand) []byte {
	content := slices.Clone(m.durable)
	chance := []float64{0, 0.5, 0.5, 0.9, 1}[rng.IntN(5)]
	for _, i := range rng.Perm(len(m.unsynced)) {
		o := m.unsynced[i]
		if rng.Float64() >= chance {
			continue
		}
		if o.kind != Write || rng.IntN(3) > 0 {
			content = o.applyTo(content)
			continue
		}
		for at, rest := o.at, o.data; len(rest) > 0; {
			n := min(len(rest), int(sector-at%sector))
			if fate := rng.IntN(4); fate > 0 {
				content = op{at: at, data: rest[:[]int{rng.IntN(n), n, n}[fate-1]]}.applyTo(content)
			}
			at, rest = at+int64(n), rest[n:]
		}
	}
	return content
}

// CutPower is that of the present moment.
func (d *Disk) CutPower(rng *rand.Rand) (content []byte) {
	for i, m := range d.Moments() {
		if i == len(d.history) {
			content = m.CutPower(rng)
		}
	}
	return content
}
