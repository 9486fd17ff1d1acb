package join

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/plumb/plumb"
)

const crowdedRows = "m,x,y\na,50,50\na,0.5,1.5\nb,0.5,0\nc,0.25,1.25\nd,3,1.5\n"

// crowdedIndex has thousands of boxes on one spot, and one beside them.
func crowdedIndex(t *testing.T) *plumb.Index {
	boxes := []box{{plumb.ParseID("beside"), "beside", bound(2, 1, 4, 2)}}
	for i := range 20_000 {
		boxes = append(boxes, box{plumb.ParseID(fmt.Sprint([]string{"", "n"}[i%2], i)), fmt.Sprint(i % 7), bound(0, 1, 1, 2+float64(i%3))})
	}
	return indexOf(t, "", boxes...)
}

func TestARowWithMoreLinesThanFitIsWrittenWhole(t *testing.T) {
	ix, reach := crowdedIndex(t), &Distance{Length: 5}
	where := func(text string) []plumb.Condition {
		condition, err := plumb.ParseCondition(text)
		if err != nil {
			t.Fatal(err)
		}
		return []plumb.Condition{condition}
	}
	for name, opts := range map[string]Options{
		"rows": {}, "pairs": {Pairs: true}, "one": {One: true}, "count": {Count: true}, "unmatched": {Unmatched: OnlyUnmatched},
		"nearest": {Nearest: reach}, "shoot": {Shoot: true}, "shoot down": {Shoot: true, Direction: plumb.Down, Pairs: true},
		"where": {Where: where("name=3")}, "nearest, all hidden": {Where: where("name=beside"), Nearest: reach},
	} {
		want, _ := joinText(t, ix, crowdedRows, opts)
		opts.Memory = 64 << 10
		if got, _ := joinText(t, ix, crowdedRows, opts); got != want {
			t.Errorf("%s: in little memory there are %d lines, not the same %d", name, strings.Count(got, "\n"), strings.Count(want, "\n"))
		}
	}
	if pairs, _ := joinText(t, ix, crowdedRows, Options{Shoot: true, Pairs: true, Memory: 64 << 10}); strings.Count(pairs, "\n2,") != 20_000 {
		t.Errorf("the ray from below meets %d features", strings.Count(pairs, "\n2,"))
	}
}

func TestAWindowHoldsOnlyAPartOfALongRow(t *testing.T) {
	ix := crowdedIndex(t)
	for _, shoots := range []bool{false, true} {
		j := joiner{ix: ix, opts: Options{Shoot: shoots, Threads: 1}, plan: plan{windowLines: 500, longRowLines: 500, spanBytes: 10_000}, spanRows: 1}
		var s span
		var w window
		if err := j.fill(&s, []plumb.Point{{0.5, 1}}); err != nil {
			t.Fatal(err)
		}
		lines := 0
		for from := 0; from < 1; from += w.finishedRows() {
			if err := j.load(t.Context(), &w, &s, from); err != nil || len(w.ids) > 500 {
				t.Fatalf("a window has %d lines: %v", len(w.ids), err)
			}
			lines += len(w.ids)
		}
		if lines != 20_000 {
			t.Errorf("%d lines", lines)
		}
	}
}

func TestTrackRefusesARowThatItHasNoMemoryFor(t *testing.T) {
	opts := Options{Memory: 64 << 10}
	opts.Track.By = "m"
	err := joinStream(t.Context(), crowdedIndex(t), strings.NewReader(crowdedRows), io.Discard, opts)
	if err == nil || !strings.Contains(err.Error(), "row 1 is in over") {
		t.Errorf("got %v", err)
	}
}
