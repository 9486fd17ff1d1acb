package join

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/join/points"
)

// A box is a feature whose answers are easy to know.
type box struct {
	id   plumb.ID
	name string
	orb.Bound
}

func bound(x0, y0, x1, y1 float64) orb.Bound {
	return orb.Bound{Min: orb.Point{x0, y0}, Max: orb.Point{x1, y1}}
}

func indexOf(t *testing.T, system string, boxes ...box) *plumb.Index {
	t.Helper()
	path := filepath.Join(t.TempDir(), "index")
	features := func(yield func(plumb.Feature, error) bool) {
		for _, b := range boxes {
			if !yield(plumb.Feature{ID: b.id, Geometry: b.ToPolygon(), Properties: fmt.Appendf(nil, `{"name":%q}`, b.name)}, nil) {
				return
			}
		}
	}
	if err := plumb.Build(t.Context(), path, features, &plumb.BuildOptions{Origin: &plumb.Origin{CRS: system}}); err != nil {
		t.Fatal(err)
	}
	ix, err := plumb.Open(path, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { ix.Close() })
	return ix
}

func joinStream(ctx context.Context, ix *plumb.Index, in io.Reader, out io.Writer, opts Options) error {
	reader, err := points.NewReader(ctx, in, "in", points.Options{Keep: opts.Keep(), Measures: opts.Measures()})
	if err != nil {
		return err
	}
	defer reader.Close()
	_, err = Join(ctx, ix, reader, out, opts)
	return err
}

func joinText(t *testing.T, ix *plumb.Index, text string, opts Options) (output, warnings string) {
	t.Helper()
	var out strings.Builder
	var mu sync.Mutex
	opts.TempDir, opts.Warn = t.TempDir(), func(warning error) {
		mu.Lock()
		defer mu.Unlock()
		warnings += warning.Error()
	}
	if err := joinStream(t.Context(), ix, strings.NewReader(text), &out, opts); err != nil {
		t.Fatal(err)
	}
	if left, _ := os.ReadDir(opts.TempDir); len(left) > 0 {
		t.Errorf("scratch is left: %v", left)
	}
	return out.String(), warnings
}

// TestAgainstBruteForce goes down to a budget so small that runs, spans, windows,
// rendered features and counts all overflow.
func TestAgainstBruteForce(t *testing.T) {
	for _, idFormat := range []string{"%d", "k%d"} {
		random := rand.New(rand.NewPCG(1, 2))
		var boxes []box
		for i := range 400 {
			x, y := float64(random.IntN(100)), float64(random.IntN(100))
			if i%8 == 0 { // a pile, whose points have many matches
				x, y = 50, 50
			}
			boxes = append(boxes, box{plumb.ParseID(fmt.Sprintf(idFormat, 3*i)), strings.Repeat("n", 1+random.IntN(150)),
				bound(x, y, x+1+float64(random.IntN(9)), y+1+float64(random.IntN(9)))})
		}
		slices.SortFunc(boxes, func(a, b box) int { return a.id.Compare(b.id) })
		area := func(b box) float64 { return (b.Max[0] - b.Min[0]) * (b.Max[1] - b.Min[1]) }

		var input, all, pairs, one, only, count strings.Builder
		counts := map[plumb.ID]int{}
		for row := range 2000 {
			p := orb.Point{float64(random.IntN(220)) / 2, float64(random.IntN(220)) / 2}
			fmt.Fprintf(&input, "%v,%v\n", p[0], p[1])
			var smallest box
			for _, b := range boxes {
				if b.Contains(p) {
					fmt.Fprintf(&all, "%v,%v,%v,%s\n", p[0], p[1], b.id, b.name)
					fmt.Fprintf(&pairs, "%d,%v\n", row, b.id)
					if counts[b.id]++; smallest.id.IsZero() || area(b) < area(smallest) {
						smallest = b
					}
				}
			}
			if smallest.id.IsZero() {
				fmt.Fprintf(io.MultiWriter(&all, &only), "%v,%v,,\n", p[0], p[1])
			} else {
				fmt.Fprintf(&one, "%v,%v,%v\n", p[0], p[1], smallest.id)
			}
		}
		for _, b := range boxes {
			fmt.Fprintf(&count, "%v,%s,%d\n", b.id, b.name, counts[b.id])
		}

		ix := indexOf(t, "", boxes...)
		for _, memory := range []int64{0, 400 << 10, 6 << 10} {
			for want, opts := range map[string]Options{
				"x,y,id,name\n" + all.String():     {},
				"row,id\n" + pairs.String():        {Pairs: true},
				"x,y,id\n" + one.String():          {One: true, Fields: []string{}, Unmatched: DropUnmatched},
				"x,y,id,name\n" + only.String():    {Unmatched: OnlyUnmatched},
				"id,name,count\n" + count.String(): {Count: true},
			} {
				opts.Memory, opts.Threads = memory, 3
				if got, _ := joinText(t, ix, "x,y\n"+input.String(), opts); got != want {
					t.Errorf("ids %s, %+v: got %d bytes, want %d:\n%.200s", idFormat, opts, len(got), len(want), got)
				}
			}
		}
	}
}

func TestAdvice(t *testing.T) {
	holland := indexOf(t, "EPSG:4326", box{plumb.IntID(1), "", bound(3, 50, 7, 54)})
	world := indexOf(t, "EPSG:4326", box{plumb.IntID(1), "", bound(-180, -90, -100, 60)}, box{plumb.IntID(2), "", bound(20, 0, 180, 10)})
	grid := indexOf(t, "EPSG:28992", box{plumb.IntID(1), "", bound(10e3, 300e3, 280e3, 620e3)})
	globe := indexOf(t, "EPSG:3857", box{plumb.IntID(1), "", bound(-2e7, -2e7, 2e7, 2e7)})
	for _, c := range []struct {
		ix         *plumb.Index
		rows, want string
	}{
		{holland, "5,52\n0,0\n9,9\n", ""},
		{holland, "52,5\n", "look swapped"},
		{holland, "556597,6800125\n", "the map is in degrees and the points are not"},
		{holland, "100,10\n", "outside the map, whose x runs from 3 to 7"},
		{world, "5,30\n", ""}, // one point at sea proves nothing
		{world, strings.Repeat("5,30\n", 1000), "look swapped"},
		{world, "40,-120\n", "look swapped"},
		{world, "240,40\n30,5\n", "from 0 to 360"},
		{grid, "5,52\n", "the points look like degrees"},
		{globe, "5,52\n", "the points look like degrees"},
		{globe, "5,52\n5000,52000\n", ""},
		{grid, "463000,155000\n", "look swapped"},
	} {
		if _, got := joinText(t, c.ix, "x,y\n"+c.rows, Options{}); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%.30q: got %q, want %q", c.rows, got, c.want)
		}
	}
}

func TestNearestInMetres(t *testing.T) {
	const sixtyNorth = 8399737.89 // in Web Mercator, where a unit is half a metre
	for _, c := range []struct {
		system string
		box    orb.Bound
		p      plumb.Point
		metres float64
	}{
		{"EPSG:4326", bound(10, 79, 11, 81), plumb.Point{11.05, 80}, 967},
		{"EPSG:3857", bound(0, 8e6, 1000, 9e6), plumb.Point{2800, sixtyNorth}, 900},
		{"EPSG:2263", bound(0, 0, 1000, 1000), plumb.Point{4000, 500}, 914.4}, // in feet
	} {
		ix := indexOf(t, c.system, box{plumb.IntID(1), "", c.box})
		for text, reaches := range map[string]bool{"1km": true, "880m": false} {
			within, _ := ParseDistance(text)
			search, err := within.Search(ix, ix.Info(), nil)
			if err != nil {
				t.Fatal(err)
			}
			got, err := search(c.p)
			if err != nil || got.ID.IsZero() == reaches || reaches && (got.Distance < 0.99*c.metres || got.Distance > 1.01*c.metres) {
				t.Errorf("%s within %s: got %v, %v; the feature is %v m away", c.system, text, got, err, c.metres)
			}
		}
	}
}

func FuzzParseDistance(f *testing.F) {
	for _, seed := range []string{"0.5", "2 KM", "1e3m", "-1", "m", "3 parsecs", "1e308mi"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := ParseDistance(text); err == nil && !(0 <= d.Length && d.Length*0 == 0) {
			t.Errorf("%q gave %v", text, d)
		}
	})
}

// TestPipe writes each row only after it has read the answer to the one before.
func TestPipe(t *testing.T) {
	ix := indexOf(t, "", box{plumb.IntID(7), "a", bound(0, 0, 9, 9)})
	in, rows := io.Pipe()
	answers, out := io.Pipe()
	defer rows.Close()
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- joinStream(ctx, ix, in, out, Options{}) }()

	lines := bufio.NewScanner(answers)
	io.WriteString(rows, "x,y\n")
	for i := range 3 {
		fmt.Fprintf(rows, "%d,1\n", i)
		if i == 0 {
			lines.Scan() // the header
		}
		if lines.Scan(); lines.Text() != fmt.Sprintf("%d,1,7,a", i) {
			t.Errorf("answer %d is %q", i, lines.Text())
		}
	}
	if cancel(); !errors.Is(<-ended, context.Canceled) {
		t.Error("a cancelled join did not say so")
	}
}

func TestFaults(t *testing.T) {
	ix := indexOf(t, "", box{plumb.IntID(7), "a", bound(0, 0, 9, 9)})
	in, rows := io.Pipe()
	defer rows.Close()
	go io.WriteString(rows, "x,y\n1,1\n") // and then silence
	gone, out := io.Pipe()
	gone.Close()
	if err := joinStream(t.Context(), ix, in, out, Options{}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a failed write gave %v", err)
	}
	err := joinStream(t.Context(), ix, strings.NewReader("x,y\n1,1\n\"2,2\n"), io.Discard, Options{})
	if err == nil || !strings.HasPrefix(err.Error(), "in: line 3: ") {
		t.Errorf("a failed read gave %v", err)
	}
}

func TestAWindowOfRaysHoldsOnlyTheHitsThatFit(t *testing.T) {
	const stacked, rays, lines = 100, 64, 500
	var boxes []box
	for i := range stacked {
		boxes = append(boxes, box{plumb.IntID(int64(i)), "", bound(0, 1, 1, 2)})
	}
	j := joiner{ix: indexOf(t, "", boxes...), opts: Options{Shoot: true, Threads: 2}, plan: plan{windowLines: lines}}
	s, hits := span{points: make([]plumb.Point, rays)}, 0
	var w window
	for from := 0; from < rays; from += len(w.ends) {
		if err := j.load(t.Context(), &w, &s, from); err != nil || len(w.ids) > 2*lines+stacked {
			t.Fatalf("a window has %d lines: %v", len(w.ids), err)
		}
		hits += len(w.ids)
	}
	if hits != stacked*rays {
		t.Errorf("%d hits", hits)
	}
}
