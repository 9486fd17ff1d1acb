// Package fleet makes seeded histories of movers among changing fences, with the events that a
// plain model expects of them.
package fleet

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/track"
)

const fences, movers, side = 12, 7, 20

// EmptyIndex returns an index that is open for changes until the test ends.
func EmptyIndex(t *testing.T) *plumb.Index {
	t.Helper()
	path := filepath.Join(t.TempDir(), "fences.plumb")
	if err := plumb.Build(t.Context(), path, func(func(plumb.Feature, error) bool) {}, nil); err != nil {
		t.Fatal(err)
	}
	ix, err := plumb.Open(path, &plumb.Options{Write: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { ix.Close() })
	return ix
}

// A History has boxes and points on a grid of integers, so that many points lie on borders.
type History struct {
	// Margin should be no distance between two points of the grid, unless it is zero.
	Margin float64
	// Fences has the features that exist. Each has one property, name, which is "fence" and its id.
	Fences map[plumb.ID]orb.Bound

	random  *rand.Rand
	now     int64
	seen    map[string]time.Time
	entered map[string]map[plumb.ID]time.Time
}

func NewHistory(random *rand.Rand) *History {
	return &History{random: random, now: 1_700_000_000, Fences: map[plumb.ID]orb.Bound{},
		seen: map[string]time.Time{}, entered: map[string]map[plumb.ID]time.Time{}}
}

func (h *History) point() orb.Point {
	return orb.Point{float64(h.random.IntN(side)), float64(h.random.IntN(side))}
}

// Change puts, moves or deletes a few fences, in the model and in an index.
func (h *History) Change(ix *plumb.Index) error {
	_, err := ix.Update(func(b *plumb.Batch) (err error) {
		for i := 0; i < 3 && err == nil; i++ {
			n := h.random.IntN(fences)
			id := plumb.ParseID(fmt.Sprint([]string{"", "zone"}[n%2], n))
			if i > 0 && h.random.IntN(2) == 0 {
				delete(h.Fences, id)
				err = b.Delete(id)
				continue
			}
			h.Fences[id] = orb.MultiPoint{h.point(), h.point()}.Bound().Pad(1)
			_, err = b.Put(plumb.Feature{ID: id, Geometry: h.Fences[id].ToPolygon(), Properties: fmt.Appendf(nil, `{"name":"fence %v"}`, id)})
		}
		return err
	})
	return err
}

// Next returns a fix and its events. Now and then it is late, and so must be skipped.
func (h *History) Next() (fix track.Fix, events []track.Event, late bool) {
	h.now += h.random.Int64N(3)
	fix = track.Fix{Mover: fmt.Sprint("van", h.random.IntN(movers)), Point: h.point(), Time: time.Unix(h.now-h.random.Int64N(5), 0)}
	if fix.Time.Before(h.seen[fix.Mover]) {
		return fix, nil, true
	}
	h.seen[fix.Mover] = fix.Time
	if h.entered[fix.Mover] == nil {
		h.entered[fix.Mover] = map[plumb.ID]time.Time{}
	}
	entered := h.entered[fix.Mover]
	for _, id := range slices.SortedFunc(maps.Keys(entered), plumb.ID.Compare) {
		if box, exists := h.Fences[id]; !exists || distance(box, fix.Point) > h.Margin {
			events = append(events, track.Event{Kind: track.Exit, ID: id, Dwell: fix.Time.Sub(entered[id])})
			delete(entered, id)
		}
	}
	for _, id := range slices.SortedFunc(maps.Keys(h.Fences), plumb.ID.Compare) {
		if _, was := entered[id]; !was && h.Fences[id].Contains(fix.Point) {
			events = append(events, track.Event{Kind: track.Enter, ID: id})
			entered[id] = fix.Time
		}
	}
	return fix, events, false
}

func distance(box orb.Bound, p orb.Point) float64 {
	return math.Hypot(max(box.Min[0]-p[0], p[0]-box.Max[0], 0), max(box.Min[1]-p[1], p[1]-box.Max[1], 0))
}
