// Package track follows movers, such as vans or phones, and tells which features each one
// enters and leaves. It is the rule behind plumb track; docs/tracking.md describes both.
package track

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
)

// After either of these errors, the Tracker is as it was and may go on.
var (
	// ErrLate: the fix is older than its mover's last.
	ErrLate = errors.New("the fix is older than its mover's last")
	// ErrFull: the movers would take more than [Tracker.Memory].
	ErrFull = errors.New("the movers do not fit in memory")
)

// A Fix says where a mover was seen.
type Fix struct {
	Mover string
	Point plumb.Point
	// Time may be zero in all fixes, which then count in the order given and have no dwell.
	Time time.Time
}

// A Kind says which way a mover crossed a border.
type Kind string

const (
	Exit  Kind = "exit"
	Enter Kind = "enter"
)

// An Event says that a mover has left or entered a feature.
type Event struct {
	Kind Kind
	// ID may name a feature that has been deleted, if Kind is Exit.
	ID plumb.ID
	// Dwell is, for an Exit, the time since the fix that entered.
	Dwell time.Duration
}

// A Margin yields the features that are so near to p that a mover there does not leave them.
type Margin func(ix *plumb.Index, p plumb.Point) iter.Seq2[plumb.Neighbor, error]

// MapUnits is a margin in the map's own units.
func MapUnits(distance float64) Margin {
	return func(ix *plumb.Index, p plumb.Point) iter.Seq2[plumb.Neighbor, error] {
		return ix.WithinSeq(p, distance)
	}
}

// Metres is a margin on the ground, for a map in degrees.
func Metres(metres float64) Margin {
	return func(ix *plumb.Index, p plumb.Point) iter.Seq2[plumb.Neighbor, error] {
		return ix.WithinOnEarthSeq(p, metres)
	}
}

// A Tracker remembers which features each mover is in. The zero value is ready. It is not safe
// for concurrent use, but movers are independent, so they may be dealt out among several.
type Tracker struct {
	// Margin, if not nil, keeps a mover in a feature until it is farther outside than that, so
	// that jitter on a border makes no events. To enter, a mover must be in the feature itself.
	Margin Margin
	// Memory, if above zero, limits the bytes that movers take: about 200 each, and 200 or more
	// besides for one that has been in several features at once.
	Memory int64

	movers roster
	used   int64

	// Scratch.
	inside, entered []plumb.ID
	next            []stay
	isNear          []bool // for each of a mover's stays
}

type mover struct {
	name  string
	seen  time.Time
	stays []stay  // in the order of ids
	first [1]stay // the room of stays while one is enough, which saves a cache miss a fix
}

// A stay is a mover's being in a feature.
type stay struct {
	id    plumb.ID
	since time.Time
}

const (
	stayBytes = int64(unsafe.Sizeof(stay{}))
	// moverBytes has four slots of the roster, and what the allocator rounds up.
	moverBytes = int64(unsafe.Sizeof(mover{})) + 72
)

// Move takes a mover's next fix, and returns the features that it has left and then those that it
// has entered, each kind in the order of ids. A mover's first fix enters. A feature that has been
// deleted, or moved from under the mover, is left. A fix whose point is not finite changes nothing.
func (t *Tracker) Move(ix *plumb.Index, fix Fix) ([]Event, error) {
	if ix == nil {
		return nil, base.NilArgument("track.Tracker.Move", "ix")
	}
	state, err := ix.Snapshot() // so that the margin is measured in the state that was searched
	if err != nil {
		return nil, err
	}
	defer state.Close()
	if t.inside, err = state.AppendLocate(t.inside[:0], fix.Point); err != nil {
		return nil, err
	}
	return t.AppendLocated(nil, state, fix, t.inside)
}

// AppendLocated is Move for a fix that has been located already, as by [plumb.Index.LocateBatch],
// which is far faster for many. inside has the features that contain the point, in the order of
// their ids, and ix is asked only about the margin. The events are appended to dst.
func (t *Tracker) AppendLocated(dst []Event, ix *plumb.Index, fix Fix, inside []plumb.ID) ([]Event, error) {
	if ix == nil {
		return dst, base.NilArgument("track.Tracker.AppendLocated", "ix")
	}
	if !(math.Abs(fix.Point[0]) <= math.MaxFloat64 && math.Abs(fix.Point[1]) <= math.MaxFloat64) {
		return dst, nil
	}
	m := t.movers.find(fix.Mover)
	known := m != nil
	var growth int64
	switch {
	case !known:
		m, growth = new(mover), moverBytes+int64(len(fix.Mover))
		m.stays = m.first[:0]
	case fix.Time.Before(m.seen):
		return dst, ErrLate
	case slices.EqualFunc(m.stays, inside, func(s stay, id plumb.ID) bool { return s.id == id }):
		m.seen = fix.Time
		return dst, nil
	}
	events, err := t.compare(dst, ix, &fix, m.stays, inside)
	if err != nil {
		return dst, err
	}
	room := m.roomFor(len(t.next))
	growth += bytesOf(t.next, room) - bytesOf(m.stays, cap(m.stays))
	if t.Memory > 0 && growth > 0 && t.used+growth > t.Memory {
		return dst, fmt.Errorf("%w: %d of them fill its %d KiB", ErrFull, t.movers.count, t.Memory>>10)
	}
	t.used += growth
	m.seen = fix.Time
	m.keep(t.next, room)
	if !known {
		m.name = strings.Clone(fix.Mover) // which may be part of a far longer text
		t.movers.add(m)
	}
	return events, nil
}

// Expect is a hint that these fixes come next. Among many movers, most of the time of AppendLocated
// goes to waiting for memory, and this waits for a few dozen at once. It changes no answer.
func (t *Tracker) Expect(fixes []Fix) {
	for some := range slices.Chunk(fixes, prefetchSize) {
		t.movers.prefetch(some)
	}
}

// compare appends the events that lead from some stays to a fix, and leaves the new stays in t.next.
// It merges the two lists, which are both in the order of ids.
func (t *Tracker) compare(dst []Event, ix *plumb.Index, fix *Fix, stays []stay, inside []plumb.ID) ([]Event, error) {
	t.next, t.entered = t.next[:0], t.entered[:0]
	unmeasured := t.Margin != nil
	for i := range stays {
		s := &stays[i]
		for len(inside) > 0 && inside[0].Compare(s.id) < 0 {
			t.enter(inside[0], fix)
			inside = inside[1:]
		}
		holds := len(inside) > 0 && inside[0] == s.id
		if holds {
			inside = inside[1:]
		} else if unmeasured {
			if err := t.measure(ix, fix.Point, stays); err != nil {
				return nil, err
			}
			unmeasured = false
		}
		if holds || t.Margin != nil && t.isNear[i] {
			t.next = append(t.next, *s)
		} else {
			dst = append(dst, Event{Exit, s.id, dwell(s.since, fix.Time)})
		}
	}
	for _, id := range inside {
		t.enter(id, fix)
	}
	for _, id := range t.entered {
		dst = append(dst, Event{Kind: Enter, ID: id})
	}
	return dst, nil
}

// measure fills t.isNear. It holds none of the features in the margin, which may be any number.
func (t *Tracker) measure(ix *plumb.Index, p plumb.Point, stays []stay) error {
	t.isNear = append(t.isNear[:0], make([]bool, len(stays))...)
	for near, err := range t.Margin(ix, p) {
		if err != nil {
			return err
		}
		if i, found := slices.BinarySearchFunc(stays, near.ID, func(s stay, id plumb.ID) int { return s.id.Compare(id) }); found {
			t.isNear[i] = true
		}
	}
	return nil
}

func (t *Tracker) enter(id plumb.ID, fix *Fix) {
	t.next, t.entered = append(t.next, stay{detached(id), fix.Time}), append(t.entered, id)
}

func dwell(since, until time.Time) time.Duration {
	if since.IsZero() {
		return 0
	}
	return until.Sub(since)
}

// detached copies an id's text, which would otherwise keep those of a whole batch alive.
func detached(id plumb.ID) plumb.ID {
	if _, isInt := id.Int(); isInt {
		return id
	}
	return plumb.ParseID(strings.Clone(id.String()))
}

// roomFor returns how many stays a mover is to have room for. Room is kept while it is near
// the need, since a mover that has been in a few features at once soon is again.
func (m *mover) roomFor(stays int) int {
	const few = 8
	if room := cap(m.stays); stays <= room && room <= max(4*stays, few) {
		return room
	}
	return max(stays+stays/2, few/2)
}

func (m *mover) keep(stays []stay, room int) {
	clear(m.stays)
	if room != cap(m.stays) {
		m.stays = make([]stay, 0, room)
	}
	m.stays = append(m.stays[:0], stays...)
}

// bytesOf returns what stays and their room take, besides a mover's own room for one.
func bytesOf(stays []stay, room int) (bytes int64) {
	if room > 1 {
		bytes = int64(room) * stayBytes
	}
	for i := range stays {
		if _, isInt := stays[i].id.Int(); !isInt {
			bytes += int64(len(stays[i].id.String())) + 8
		}
	}
	return bytes
}

// Inside returns the features that a mover has entered and not left, in the order of their ids.
func (t *Tracker) Inside(mover string) (ids []plumb.ID) {
	if m := t.movers.find(mover); m != nil {
		for _, s := range m.stays {
			ids = append(ids, s.id)
		}
	}
	return ids
}

// Forget frees a mover's memory, with no event. Its next fix is then its first.
func (t *Tracker) Forget(mover string) {
	if m := t.movers.find(mover); m != nil {
		t.used -= moverBytes + int64(len(mover)) + bytesOf(m.stays, cap(m.stays))
		t.movers.remove(mover)
	}
}
