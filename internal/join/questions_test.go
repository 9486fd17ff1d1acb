package join

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/decimal"
)

func queryOf(t *testing.T, settings ...string) Options {
	t.Helper()
	var q Query
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, " ")
		if on := q.Switch(name); on != nil {
			*on = true
		} else if err := q.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	return q.Options
}

// The boxes lie in one row, so every distance is exact. The least budgets make single rows go on
// over many windows, and every count spill.
func TestWithinAndAggregatesAgainstBruteForce(t *testing.T) {
	const reach = 6
	random := rand.New(rand.NewPCG(18, 4))
	var boxes []box
	for i := range 300 {
		x := float64(random.IntN(400))
		if i%4 == 0 {
			x = 50
		}
		boxes = append(boxes, box{plumb.ParseID(fmt.Sprintf([]string{"%d", "k%d"}[i%2], i)), "ab"[i%3/2:][:1], bound(x, 0, x+2, 1)})
	}
	slices.SortFunc(boxes, func(a, b box) int { return a.id.Compare(b.id) })
	number := func(f float64) string { return string(decimal.Append(nil, f)) }

	input, lines := "x,y,v\n", "x,y,v,id,distance\n"
	values := map[plumb.ID][]float64{}
	for range 400 {
		x, value := float64(random.IntN(900))/2, math.Ldexp(random.Float64()-0.5, random.IntN(4)*random.IntN(60))
		row := fmt.Sprintf("%v,0.5,%s", x, number(value))
		input += row + "\n"
		var near []plumb.Neighbor
		for _, b := range boxes {
			if d := max(b.Min[0]-x, x-b.Max[0], 0); d <= reach && b.name == "a" {
				near, values[b.id] = append(near, plumb.Neighbor{ID: b.id, Distance: d}), append(values[b.id], value)
			}
		}
		slices.SortStableFunc(near, func(a, b plumb.Neighbor) int { return cmp.Compare(a.Distance, b.Distance) })
		for _, n := range near {
			lines += fmt.Sprintf("%s,%v,%v\n", row, n.ID, n.Distance)
		}
		if len(near) == 0 {
			lines += row + ",,\n"
		}
	}
	counts := "id,count,sum_v,min_v,max_v\n"
	for _, b := range boxes {
		if own := values[b.id]; len(own) > 0 {
			exact := new(big.Rat)
			for _, value := range own {
				exact.Add(exact, new(big.Rat).SetFloat64(value))
			}
			sum, _ := exact.Float64()
			counts += fmt.Sprintf("%v,%d,%s,%s,%s\n", b.id, len(own), number(sum), number(slices.Min(own)), number(slices.Max(own)))
		}
	}

	ix := indexOf(t, "", boxes...)
	asked := []string{"fields ", "where name=a", fmt.Sprint("within ", reach)}
	for want, opts := range map[string]Options{
		lines:  queryOf(t, asked...),
		counts: queryOf(t, append(asked, "sum v", "min v", "max v", "unmatched drop")...),
	} {
		for i, memory := range []int64{4 << 10, 64 << 10, 1 << 20, DefaultMemory} {
			opts.Memory, opts.Threads = memory, 1+i%3
			if got, _ := joinText(t, ix, input, opts); got != want {
				t.Errorf("in %d bytes, the %d bytes of %.40q are not the %d expected", memory, len(got), got, len(want))
			}
		}
	}
}

func TestASumThatOverflowsIsBlank(t *testing.T) {
	ix := indexOf(t, "", box{plumb.IntID(1), "a", bound(0, 0, 1, 1)})
	got, warnings := joinText(t, ix, "x,y,v\n1,1,1e308\n1,1,1e308\n", queryOf(t, "sum v", "mean v"))
	if got != "id,name,count,sum_v,mean_v\n1,a,2,,1e+308\n" || !strings.Contains(warnings, "too large") {
		t.Errorf("got %q, with %q", got, warnings)
	}
}

func TestOneStrayFeatureDoesNotBreakMetres(t *testing.T) {
	ix := indexOf(t, "", box{plumb.IntID(1), "a", bound(0, 0, 1, 1)}, box{plumb.IntID(2), "b", bound(5, 5, 6, 6)},
		box{plumb.IntID(3), "stray", bound(4e5, 5e6, 5e5, 6e6)})
	for _, option := range []string{"nearest", "within"} {
		if got, _ := joinText(t, ix, "x,y\n1.001,0\n", queryOf(t, "pairs", option+" 200m")); !strings.Contains(got, "\n0,1,111.3") {
			t.Errorf("%s gives %q", option, got)
		}
	}
}

func TestNumbersThatAConditionCannotReadAreNamed(t *testing.T) {
	for _, c := range []struct{ name, where, want string }{
		{"1,234.5", "NAME>1000", `"1,234.5", which is no plain number`},
		{"1234,5", "name<=1000", `"1234,5"`},
		{"１２", "name>1", `"１２"`},
		{"n/a", "name>1000", ""},
		{"1,234.5", "name!=1000", ""},
		{"2024-05-01", "name>2024-01-01", ""},
	} {
		ix := indexOf(t, "", box{plumb.IntID(1), "2000", bound(0, 0, 2, 2)}, box{plumb.IntID(2), c.name, bound(0, 0, 2, 2)})
		if _, got := joinText(t, ix, "x,y\n1,1\n", queryOf(t, "where "+c.where)); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s on %s: got %q", c.where, c.name, got)
		}
	}
}
