package pager

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/plumb/plumb/internal/testkit/simdisk"
)

// A plain block is its bytes, and has a part for each of them.
type plain struct {
	data  []byte
	parts Parts
}

func (p *plain) Decode(data []byte) (int, bool) {
	p.data = data
	return len(data) + p.parts.Reset(len(data)), true
}

func (p *plain) Parts() *Parts { return &p.parts }

// filled returns a store with blocks of a size that all differ, and the file's bytes.
func filled(count, size int, cacheBytes int64, prelude int) (s *Store, refs []Ref, disk *simdisk.Disk) {
	disk = simdisk.New(nil)
	s = Create(disk, cacheBytes)
	for i := range count {
		refs = append(refs, must(s.Write(append(make([]byte, size-2), byte(i), byte(i>>8)))))
	}
	s.PlanPrelude(refs[:prelude])
	must(0, s.Checkpoint([]byte("root"), 0))
	return s, refs, disk
}

func reads(s *Store, work func()) int64 {
	before := s.Meter.BlocksRead.Load()
	work()
	return s.Meter.BlocksRead.Load() - before
}

func TestTheCacheKeepsToItsSizeAndKeepsWhatIsInDemand(t *testing.T) {
	const capacity = 100 << 10
	s, refs, _ := filled(2000, 100, capacity, 0)
	rng, hotReads := rand.New(rand.NewPCG(53, 53)), int64(0)
	for i := range 5000 {
		hotReads += reads(s, func() { must(Load[plain](s, refs[i%10])) })
		ref := refs[10+rng.IntN(len(refs)-10)]
		if block := must(Load[plain](s, ref)); Checksum(block.data) != ref.Sum || s.CacheBytes() > capacity {
			t.Fatalf("a wrong block, or a cache of %d bytes", s.CacheBytes())
		}
	}
	if hotReads > 30 {
		t.Errorf("ten blocks in constant use were read %d times", hotReads)
	}
}

// usePart gets a part as a search does, and reports whether that took a read.
func usePart(t *testing.T, s *Store, head Ref, parts []Ref, i int, sweep bool) (missed bool) {
	block := must(Load[plain](s, head))
	data := block.parts.Get(i)
	if missed = data == nil; missed {
		data = must(s.Read(parts[i], nil))
		s.Offer(&block.parts, i, parts[i], data, sweep)
	}
	if Checksum(data) != parts[i].Sum {
		t.Errorf("part %d has other bytes", i)
	}
	return missed
}

func TestPartsInDemandOutlastThoseWantedOnce(t *testing.T) {
	const capacity = 200 << 10
	s, refs, _ := filled(2000, 2000, capacity, 0)
	rng, hotMisses := rand.New(rand.NewPCG(54, 54)), 0
	for i := range 20_000 {
		usePart(t, s, refs[0], refs, 30+rng.IntN(len(refs)-30), false)
		if i >= 1000 && usePart(t, s, refs[0], refs, i%30, false) && i > 5000 {
			hotMisses++
		}
		if s.CacheBytes() > capacity {
			t.Fatalf("the cache has %d bytes", s.CacheBytes())
		}
	}
	if hotMisses > 150 {
		t.Errorf("thirty parts that came into demand when the cache was full missed %d times in 15,000", hotMisses)
	}
	s.DropCache()
	if s.CacheBytes() != 0 {
		t.Errorf("an empty cache counts %d bytes", s.CacheBytes())
	}
}

func TestASweepCachesOnlyWhatItMeetsTwiceAndDisplacesNothing(t *testing.T) {
	s, refs, _ := filled(2000, 2000, 200<<10, 0)
	for pass, want := range []bool{true, true, false} {
		if missed := usePart(t, s, refs[0], refs, 5, true); missed != want {
			t.Errorf("pass %d: missed is %v", pass, missed)
		}
	}
	for i := range 3 * len(refs) {
		usePart(t, s, refs[0], refs, 10+i/3%1990, true)
	}
	if usePart(t, s, refs[0], refs, 5, true) {
		t.Error("a sweep pushed a part out")
	}
}

func TestReadersShareTheCache(t *testing.T) {
	s, refs, _ := filled(300, 300, 60<<10, 0)
	var readers sync.WaitGroup
	for reader := range uint64(4) {
		readers.Go(func() {
			rng := rand.New(rand.NewPCG(55, reader))
			for range 5000 {
				usePart(t, s, refs[rng.IntN(30)], refs, rng.IntN(40), rng.IntN(4) == 0)
			}
		})
	}
	readers.Wait()
	s.DropCache()
	if s.CacheBytes() != 0 {
		t.Errorf("an empty cache counts %d bytes", s.CacheBytes())
	}
}

func TestAReusedPlaceNeverGivesTheOldBlock(t *testing.T) {
	s := Create(simdisk.New(nil), 1<<20)
	old := must(Save[plain](s, []byte("old")))
	s.Free(old)
	fresh := must(s.Write([]byte("new")))
	must(0, s.Checkpoint([]byte("root"), 0))
	if _, err := Load[plain](s, old); fresh.Off != old.Off || !errors.Is(err, ErrDamaged) {
		t.Errorf("the old block, at %d, is now %v; the new one is at %d", old.Off, err, fresh.Off)
	}
	if got := must(Load[plain](s, fresh)).data; !bytes.Equal(got, []byte("new")) {
		t.Errorf("got %q", got)
	}
}

func TestThePreludeSavesReadsOnlyWhereTheyAreDear(t *testing.T) {
	_, refs, disk := filled(100, 500, 1<<20, 40)
	for local, want := range map[bool]int64{true: 2 + 50, false: 2 + 10} {
		s, view, err := open(disk.Bytes(), local)
		if err != nil || string(view.Root) != "root" {
			t.Fatal(err)
		}
		for _, ref := range refs[:50] {
			if Checksum(must(Load[plain](s, ref)).data) != ref.Sum {
				t.Fatal("a wrong block")
			}
		}
		if got := s.Meter.BlocksRead.Load(); got != want {
			t.Errorf("with local %v, opening and 50 blocks took %d reads; want %d", local, got, want)
		}
	}
}
