package track_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/testkit/fleet"
	"github.com/plumb/plumb/track"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAgreesWithAPlainModel(t *testing.T) {
	for seed := range uint64(6) {
		ix, history := fleet.EmptyIndex(t), fleet.NewHistory(rand.New(rand.NewPCG(seed, 0)))
		var tracker track.Tracker
		if seed%2 == 1 {
			history.Margin, tracker.Margin = 1.3, track.MapUnits(1.3)
		}
		exits := 0
		for step := range 1500 {
			if step%25 == 0 {
				check(t, history.Change(ix))
			}
			fix, want, late := history.Next()
			got, err := tracker.Move(ix, fix)
			if errors.Is(err, track.ErrLate) != late || !late && err != nil || !slices.Equal(got, want) {
				t.Fatalf("seed %d, step %d: %v gives %v, %v; want %v, late %v", seed, step, fix, got, err, want, late)
			}
			if len(want) > 0 && want[0].Kind == track.Exit {
				exits++
			}
		}
		if exits < 50 {
			t.Errorf("seed %d has only %d exits", seed, exits)
		}
	}
}

func square(id int64, x, y, side float64) plumb.Feature {
	return plumb.Feature{ID: plumb.IntID(id), Geometry: orb.Bound{Min: orb.Point{x, y}, Max: orb.Point{x + side, y + side}}.ToPolygon()}
}

func indexOf(t *testing.T, features ...plumb.Feature) *plumb.Index {
	ix := fleet.EmptyIndex(t)
	_, err := ix.Put(features...)
	check(t, err)
	return ix
}

func TestAMarginInMetresHoldsOnlyThoseWhoEntered(t *testing.T) {
	ix, tracker := indexOf(t, square(1, 10, 0, 1)), track.Tracker{Margin: track.Metres(100)}
	// A thousandth of a degree is 111 m here.
	for _, step := range []struct {
		x    float64
		want string
	}{{9.9995, "[]"}, {10.5, "[{enter 1 0s}]"}, {9.9995, "[]"}, {math.NaN(), "[]"}, {9.999, "[{exit 1 0s}]"}, {9.9995, "[]"}} {
		events, err := tracker.Move(ix, track.Fix{Mover: "van", Point: plumb.Point{step.x, 0.5}})
		if got := fmt.Sprint(events); err != nil || got != step.want {
			t.Errorf("at %v: got %s, %v; want %s", step.x, got, err, step.want)
		}
	}
}

func TestAFullTrackerRefusesNewMoversUntilOneIsForgotten(t *testing.T) {
	ix, tracker := indexOf(t, square(1, 0, 0, 1)), track.Tracker{Memory: 10_000}
	move := func(n int) ([]track.Event, error) {
		return tracker.Move(ix, track.Fix{Mover: fmt.Sprint("van", 100+n), Point: plumb.Point{0.5, 0.5}})
	}
	held := 0
	for _, err := move(held); err == nil && held < 1000; _, err = move(held) {
		held++
	}
	if events, err := move(held); held < 40 || held > 70 || !errors.Is(err, track.ErrFull) || events != nil {
		t.Fatalf("after %d movers: %v, %v", held, events, err)
	}
	if got := fmt.Sprint(tracker.Inside("van100")); got != "[1]" {
		t.Errorf("the first mover is in %s", got)
	}
	tracker.Forget("van100")
	if events, err := move(held); err != nil || len(events) != 1 || tracker.Inside("van100") != nil {
		t.Errorf("after Forget: %v, %v", events, err)
	}
}

func ExampleTracker() {
	ix, done := exampleIndex()
	defer done()

	var vans track.Tracker
	start := time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	for minute, p := range []plumb.Point{{5, 5}, {6, 5}, {25, 5}} {
		events, err := vans.Move(ix, track.Fix{Mover: "van 7", Point: p, Time: start.Add(time.Duration(minute) * time.Minute)})
		if err != nil {
			log.Fatal(err)
		}
		for _, e := range events {
			fmt.Println(e.Kind, e.ID, e.Dwell)
		}
	}
	// Output:
	// enter 1 0s
	// exit 1 2m0s
	// enter 2 0s
}

func exampleIndex() (ix *plumb.Index, done func()) {
	folder, err := os.MkdirTemp("", "plumb-example-*")
	if err != nil {
		log.Fatal(err)
	}
	path := filepath.Join(folder, "fences.plumb")
	fences := func(yield func(plumb.Feature, error) bool) {
		_ = yield(square(1, 0, 0, 10), nil) && yield(square(2, 20, 0, 10), nil)
	}
	if err = plumb.Build(context.Background(), path, fences, nil); err == nil {
		ix, err = plumb.Open(path, nil)
	}
	if err != nil {
		log.Fatal(err)
	}
	return ix, func() { ix.Close(); os.RemoveAll(folder) }
}

func TestForgettingSomeMoversKeepsTheOthers(t *testing.T) {
	ix, random := indexOf(t, square(1, 0, 0, 1)), rand.New(rand.NewPCG(1, 1))
	var tracker track.Tracker
	known := map[string]bool{}
	for range 20_000 {
		fix := track.Fix{Mover: fmt.Sprint(random.IntN(500)), Point: plumb.Point{0.5, 0.5}}
		tracker.Expect([]track.Fix{fix, {}})
		events, err := tracker.Move(ix, fix)
		if err != nil || (len(events) == 0) != known[fix.Mover] {
			t.Fatalf("mover %s, known %v: %v, %v", fix.Mover, known[fix.Mover], events, err)
		}
		known[fix.Mover] = random.IntN(3) > 0
		if !known[fix.Mover] {
			tracker.Forget(fix.Mover)
		}
	}
}
