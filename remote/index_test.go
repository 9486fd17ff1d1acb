package remote_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/testkit/rangetest"
	"github.com/plumb/plumb/remote"
)

func openIndex(t *testing.T, r *remote.Reader) *plumb.Index {
	t.Helper()
	ix, err := plumb.OpenReader(r, r.Size(), &plumb.Options{Threads: 16})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { ix.Close() })
	return ix
}

func TestRemoteIndex(t *testing.T) {
	const side = 120
	path, data := rangetest.Grid(t, side)
	local, err := plumb.Open(path, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer local.Close()
	points := rangetest.Scatter(side, 20_000)
	var want plumb.Matches
	if err := local.LocateBatch(points, &want); err != nil {
		t.Fatal(err)
	}
	expectSameAnswers := func(t *testing.T, ix *plumb.Index) {
		var got plumb.Matches
		if err := ix.LocateBatch(points, &got); err != nil {
			t.Fatal(err)
		}
		for row := range points {
			if got, want := got.Append(nil, row), want.Append(nil, row); !slices.Equal(got, want) {
				t.Fatalf("%v is in %v, not %v", points[row], want, got)
			}
		}
	}
	meter := &rangetest.Meter{Next: rangetest.Content(data, "a")}
	url := serve(t, meter)

	t.Run("a cold lookup reads little", func(t *testing.T) {
		ids, err := openIndex(t, open(t, url, nil)).Locate(plumb.Point{70.5, 3.5})
		if err != nil || !slices.Equal(ids, []plumb.ID{plumb.IntID(70*side + 3)}) {
			t.Errorf("got %v and %v", ids, err)
		}
		if traffic := meter.Take(); traffic.Requests > 4 || traffic.Bytes > int64(len(data))/20 {
			t.Errorf("%+v, of %d bytes", traffic, len(data))
		}
	})
	t.Run("a batch reads nothing twice", func(t *testing.T) {
		ix := openIndex(t, open(t, url, nil))
		expectSameAnswers(t, ix)
		if traffic, blocks := meter.Take(), ix.Stats().CacheMisses; traffic.Repeated > 0 || int64(traffic.Requests) >= blocks {
			t.Errorf("%+v, for %d blocks", traffic, blocks)
		}
	})
	t.Run("faults change no answer", func(t *testing.T) {
		spoiled := serve(t, rangetest.Spoil(meter.Next, 2, rangetest.Faults...))
		r := open(t, spoiled, &remote.Options{Attempts: 100, Backoff: time.Microsecond, Stall: 100 * time.Millisecond})
		expectSameAnswers(t, openIndex(t, r))
		if s := r.Stats(); s.Retries < int64(len(rangetest.Faults)) {
			t.Errorf("too few faults were met: %+v", s)
		}
	})
	t.Run("a cut-off object is damaged", func(t *testing.T) {
		r := open(t, serve(t, rangetest.Content(data[:len(data)/2], "a")), nil)
		if _, err := plumb.OpenReader(r, r.Size(), nil); !errors.Is(err, plumb.ErrDamaged) {
			t.Errorf("got %v", err)
		}
	})
}
