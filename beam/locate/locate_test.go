package locate

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/passert"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/beam/internal/runner"
	"github.com/plumb/plumb/beam/internal/s3test"
	"github.com/plumb/plumb/beam/internal/testkit"
	"github.com/plumb/plumb/remote"
)

func TestMain(m *testing.M) {
	register.Function1x1(describeTagged)
	register.Function1x1(describePoint)
	beam.Init()
	os.Exit(m.Run())
}

func describePoint(p Point) string { return fmt.Sprintf("%s %d %s", p.Source, p.Row, p.Data) }

func describeTagged(t Tagged) string {
	return fmt.Sprintf("%s: %s", describePoint(t.Point), t.Features)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// tagLocally is the answer, one point at a time.
func tagLocally(ix *plumb.Index, p Point, opts Options) Tagged {
	ids := must(ix.Locate(plumb.Point{p.X, p.Y}))
	if opts.One && len(ids) > 0 {
		ids = []plumb.ID{must(ix.Smallest(ids))}
	}
	tagged := Tagged{Point: p}
	for _, id := range ids {
		f := Feature{ID: id.String()}
		if opts.Properties {
			f.Properties = must(ix.Properties(id))
		}
		tagged.Features = append(tagged.Features, f)
	}
	return tagged
}

func TestTag(t *testing.T) {
	const side = 40
	path, content := testkit.Grid(t, side)
	local := must(plumb.Open(path, nil))
	defer local.Close()
	var opens atomic.Int64
	s3 := s3test.Start(t, func(store http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if strings.HasPrefix(r.Header.Get("Range"), "bytes=0-") {
				opens.Add(1)
			}
			store.ServeHTTP(w, r)
		})
	})
	url := s3.Put("grid.plumb", content)
	var good []Point
	for row, p := range testkit.Scatter(side, 500) {
		good = append(good, Point{X: p[0], Y: p[1], Source: "trips", Row: int64(row), Data: []byte{'a' + byte(row%26)}})
	}
	points := append([]Point{{X: math.NaN(), Y: 1, Source: "blank"}, {X: 1, Y: math.Inf(-1), Source: "infinite"}}, good...)

	for _, opts := range []Options{{}, {Batch: 7, One: true}, {Slabs: 8, Batch: 20, Properties: true}, {Slabs: 1000, Spread: 3}} {
		var want []string
		for _, p := range good {
			want = append(want, describeTagged(tagLocally(local, p, opts)))
		}
		p, s := beam.NewPipelineWithRoot()
		tagged, bad := must(New(t.Context(), url, opts)).Tag(s, beam.CreateList(s, points))
		passert.EqualsList(s, beam.ParDo(s, describeTagged, tagged), want)
		passert.EqualsList(s, beam.ParDo(s, describePoint, bad), []string{"blank 0 ", "infinite 0 "})
		result, err := runner.Run(t.Context(), p)
		if err != nil {
			t.Fatalf("%+v: %v", opts, err)
		}
		if counts := runner.Counters(result, "plumb"); counts["points"] != int64(len(good)) || counts["bad"] != 2 {
			t.Errorf("%+v: the counters are %v", opts, counts)
		}
	}
	if opens.Load() != 4+1 {
		t.Errorf("four plans and one worker opened the index %d times", opens.Load())
	}
}

func TestASlabReadsOnlyItsPart(t *testing.T) {
	const side, slabs = 120, 8
	_, content := testkit.Grid(t, side)
	var meter testkit.Meter
	s3 := s3test.Start(t, func(store http.Handler) http.Handler { meter.Next = store; return &meter })
	for slab := range slabs {
		transform := must(New(t.Context(), s3.Put(fmt.Sprint("cold", slab), content), Options{Slabs: slabs}))
		meter.Take()
		var b batch
		var errs error
		answered := 0
		count := func(Tagged) { answered++ }
		for _, p := range testkit.Scatter(side, 20_000) {
			if transform.Slab(p[0]) == slab {
				errs = errors.Join(errs, b.add(t.Context(), &transform.lookup, Point{X: p[0], Y: p[1]}, count))
			}
		}
		errs = errors.Join(errs, b.flush(t.Context(), &transform.lookup, count))
		if traffic := meter.Take(); errs != nil || answered < 20_000/slabs/2 || traffic.Bytes > int64(len(content))/4 {
			t.Errorf("slab %d: %d points took %+v of %d bytes; %v", slab, answered, traffic, len(content), errs)
		}
	}
}

func TestAWorkerRefusesAnotherVersion(t *testing.T) {
	_, content := testkit.Grid(t, 3)
	s3 := s3test.Start(t, nil)
	transform := must(New(t.Context(), s3.Put("grid.plumb", content), Options{}))
	_, content = testkit.Grid(t, 4)
	s3.Put("grid.plumb", content)
	p, s := beam.NewPipelineWithRoot()
	transform.Tag(s, beam.Create(s, Point{X: 1, Y: 1}))
	if _, err := runner.Run(t.Context(), p); err == nil || !strings.Contains(err.Error(), remote.ErrChanged.Error()) {
		t.Errorf("got %v", err)
	}
}

func TestNewRefusesWhatIsNoIndex(t *testing.T) {
	s3 := s3test.Start(t, nil)
	if _, err := New(t.Context(), s3.Put("notes", bytes.Repeat([]byte("text"), 5000)), Options{}); !errors.Is(err, plumb.ErrNotIndex) {
		t.Errorf("got %v", err)
	}
}
