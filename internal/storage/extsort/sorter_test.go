package extsort

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/plumb/plumb/internal/storage/pager"
)

type item struct {
	key    uint64
	record []byte
}

func TestSortsWithinAnyBudget(t *testing.T) {
	for _, budget := range []int64{4 << 10, 64 << 10, 64 << 20} {
		for _, tie := range []Tie{nil, ByBytes} {
			rng, scratch := rand.New(rand.NewPCG(8, 8)), Scratch{Dir: t.TempDir(), Meter: &pager.Meter{BlockSize: 4096}}
			s := New(scratch, budget, tie)
			var want []item
			for i := range 20_000 {
				it := item{rng.Uint64N(3000) << (i % 3 * 26), bytes.Repeat([]byte{byte(rng.IntN(3))}, 1+rng.IntN(2)*rng.IntN(2)*199+i/19_998*9000)}
				s.Add(it.key, it.record)
				want = append(want, it)
			}
			slices.SortStableFunc(want, func(a, b item) int {
				if tie == nil {
					return cmp.Compare(a.key, b.key)
				}
				return cmp.Or(cmp.Compare(a.key, b.key), bytes.Compare(a.record, b.record))
			})
			if tie != nil {
				want = slices.CompactFunc(want, func(a, b item) bool { return reflect.DeepEqual(a, b) })
			}
			for range 2 {
				var got []item
				err := s.Each(func(key uint64, record []byte) error {
					got = append(got, item{key, slices.Clone(record)})
					return nil
				})
				if err != nil || !reflect.DeepEqual(got, want) {
					t.Fatalf("budget %d: %d records, want %d in order (%v)", budget, len(got), len(want), err)
				}
			}
			if spilled := scratch.Meter.BytesWritten.Load() > 0; spilled != (budget < 1<<20) {
				t.Errorf("budget %d: spilled is %v", budget, spilled)
			}
			if runtime.GOOS == "windows" { // elsewhere the file has no name even while it is in use
				s.Close()
			}
			if left, _ := os.ReadDir(scratch.Dir); len(left) > 0 {
				t.Errorf("a kill would leave %v", left)
			}
			s.Close()
		}
	}
}

func TestAFailureToSpillIsReported(t *testing.T) {
	s := New(Scratch{Dir: filepath.Join(t.TempDir(), "missing"), Meter: new(pager.Meter)}, 100, nil)
	defer s.Close()
	for i := range uint64(10) {
		s.Add(i, []byte("record"))
	}
	if err := s.Each(func(uint64, []byte) error { return nil }); err == nil || s.Err() == nil {
		t.Error("records were lost in silence")
	}
}

func TestLedger(t *testing.T) {
	l := NewLedger(Scratch{Dir: t.TempDir(), Meter: new(pager.Meter)}, 200)
	defer l.Close()
	for _, n := range []uint64{1, 2, 2, 3, 9} {
		l.Want(n)
	}
	for _, n := range []uint64{2, 3, 3, 4} {
		l.Have(n)
	}
	if missing, extra, err := l.Balance(); missing != 2 || extra != 1 || err != nil {
		t.Errorf("%d missing and %d extra (%v), want 2 and 1", missing, extra, err)
	}
}
