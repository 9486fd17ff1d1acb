package pager

import (
	"bytes"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/plumb/plumb/internal/storage/wire"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A model is what a store should hold: blocks, and the records logged since the last checkpoint.
type model struct {
	blocks map[Ref][]byte
	log    [][]byte
}

func (m model) clone() model { return model{maps.Clone(m.blocks), slices.Clone(m.log)} }

func (m model) refs() []Ref {
	return slices.SortedFunc(maps.Keys(m.blocks), func(a, b Ref) int { return int(a.Off - b.Off) })
}

// root lists the blocks, as a tree would lead to them.
func (m model) root() []byte {
	w := wire.Writer{0}
	for _, ref := range m.refs() {
		ref.Encode(&w)
	}
	return w
}

func randomBytes(rng *rand.Rand) []byte {
	data := make([]byte, 1+rng.IntN([]int{60, 700, 5000}[rng.IntN(3)]))
	for i := range data {
		data[i] = byte(rng.Uint32())
	}
	return data
}

// churn writes and frees some blocks, and keeps their number about level.
func (m model) churn(rng *rand.Rand, s *Store) {
	for range 1 + rng.IntN(12) {
		data := randomBytes(rng)
		m.blocks[must(s.Write(data))] = data
		for refs := m.refs(); rng.IntN(40) < len(refs); refs = m.refs() {
			gone := refs[rng.IntN(len(refs))]
			s.Free(gone)
			delete(m.blocks, gone)
		}
	}
}

func open(data []byte, local bool) (*Store, *View, error) {
	return Open(Source{ReaderAt: bytes.NewReader(data), Size: int64(len(data)), Local: local}, 1<<20)
}

// read returns what a file holds, once it has accounted for every byte.
func read(t *testing.T, data []byte) model {
	t.Helper()
	s, view, err := open(data, true)
	if err != nil {
		t.Fatal(err)
	}
	m, audit := model{blocks: map[Ref][]byte{}, log: view.Commits}, s.Audit()
	for r := wire.NewReader(view.Root[1:]); r.Left() > 0; {
		ref := DecodeRef(&r)
		m.blocks[ref], _ = s.Read(ref, nil)
		audit.Add(ref)
	}
	if err := audit.Verify(t.Context()); err != nil {
		t.Fatal(err)
	}
	return m
}

func (m model) equals(o model) bool {
	return maps.EqualFunc(m.blocks, o.blocks, bytes.Equal) && slices.EqualFunc(m.log, o.log, bytes.Equal)
}

// step makes one change durable, or starts one and rolls it back.
func (m model) step(rng *rand.Rand, s *Store) model {
	next, record := m.clone(), randomBytes(rng)
	if rng.IntN(2) == 0 && s.LogFits(len(record)) {
		must(0, s.SyncLog(must(s.Append(record))))
		next.log = append(next.log, record)
		return next
	}
	s.Begin()
	next.churn(rng, s)
	if rng.IntN(5) == 0 {
		s.Rollback()
		return m
	}
	if rng.IntN(4) == 0 {
		s.PlanPrelude(next.refs()[:len(next.blocks)/2])
	}
	must(0, s.Checkpoint(next.root(), []int64{0, 8 << 10, 8 << 10, 20 << 10}[rng.IntN(4)]))
	next.log = nil
	return next
}

func create(t *testing.T) (*Store, *simdisk.Disk, model) {
	first, m := simdisk.New(nil), model{blocks: map[Ref][]byte{}}
	must(0, Create(first, 1<<20).Checkpoint(m.root(), 0))
	disk := simdisk.New(first.Bytes())
	s, _, err := Open(Source{ReaderAt: disk, Size: disk.Size(), Local: true}, 1<<20)
	if err := errors.Join(err, s.StartWriting(disk, disk.Size())); err != nil {
		t.Fatal(err)
	}
	return s, disk, m
}

func TestAPowerCutLeavesTheStateBeforeOrAfter(t *testing.T) {
	rng := rand.New(rand.NewPCG(50, 50))
	s, disk, m := create(t)
	states, ends := []model{m}, []int{disk.Calls()}
	for range 150 {
		m = m.step(rng, s)
		states, ends = append(states, m), append(ends, disk.Calls())
	}
	done := 0 // the last step that had returned
	for call, moment := range disk.Moments() {
		for done+1 < len(ends) && ends[done+1] <= call {
			done++
		}
		for range 3 {
			found := read(t, moment.CutPower(rng))
			if !slices.ContainsFunc(states[done:min(done+2, len(states))], found.equals) {
				t.Fatalf("a power cut before call %d leaves neither state %d nor the next", call, done)
			}
		}
	}
}

func TestSpaceIsReusedButNotWhileItIsPinned(t *testing.T) {
	rng := rand.New(rand.NewPCG(51, 51))
	s, disk, m := create(t)
	run := func(steps int) {
		for range steps {
			m = m.step(rng, s)
		}
	}
	run(100)
	level, pinned, epoch := disk.Size(), m, s.Epoch()
	epoch.Pin(3)
	run(100)
	for ref, want := range pinned.blocks {
		if got, err := s.Read(ref, nil); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("a pinned block was overwritten: %v", err)
		}
	}
	grown := disk.Size()
	epoch.Unpin(3)
	run(500)
	if grown < 2*level || disk.Size() > grown+level/2 {
		t.Errorf("the file had %d bytes, %d under a pin, and %d long after it", level, grown, disk.Size())
	}
	if !read(t, disk.Bytes()).equals(m) {
		t.Error("the file does not hold the last state")
	}
}

func TestBlocksWrittenTogetherGoOutTogether(t *testing.T) {
	disk := simdisk.New(nil)
	s := Create(disk, 1<<20)
	for range 1000 {
		ref := must(s.Write(make([]byte, 1000)))
		must(s.Read(ref, nil))
	}
	must(0, s.Checkpoint([]byte("root"), 0))
	if disk.Calls() > 1<<20/WriteSize+8 || s.Meter.Syncs.Load() != 3 {
		t.Errorf("a megabyte of small blocks took %d calls, %d of them syncs", disk.Calls(), s.Meter.Syncs.Load())
	}
}

func TestAFailedSyncIsNeverRetried(t *testing.T) {
	s, disk, m := create(t)
	failure := errors.New("the disk is failing")
	disk.Fault = func(_ int, kind simdisk.Kind, _ int64) error {
		if kind == simdisk.Sync {
			return failure
		}
		return nil
	}
	for range 2 {
		s.Begin()
		if err := s.Checkpoint(m.root(), 0); !errors.Is(err, failure) || s.Broken() == nil {
			t.Fatalf("got %v", err)
		}
		s.Rollback()
		disk.Fault = nil
	}
}

func TestAnAuditFindsLeaksAndDoubleUse(t *testing.T) {
	s, _, m := create(t)
	s.Begin()
	ref := must(s.Write([]byte("block")))
	must(0, s.Checkpoint(m.root(), 0))
	for uses := range 3 {
		audit := s.Audit()
		for range uses {
			audit.Add(ref)
		}
		if err := audit.Verify(t.Context()); errors.Is(err, ErrDamaged) != (uses != 1) {
			t.Errorf("with %d uses of a block: %v", uses, err)
		}
	}
}

func TestACopyHoldsTheSameState(t *testing.T) {
	rng := rand.New(rand.NewPCG(52, 52))
	s, _, m := create(t)
	for range 60 {
		m = m.step(rng, s)
		audit := s.Audit()
		for ref := range m.blocks {
			audit.Add(ref)
		}
		var copied bytes.Buffer
		must(0, errors.Join(audit.KeepLog(), audit.Copy(t.Context(), &copied)))
		if !read(t, copied.Bytes()).equals(m) {
			t.Fatal("the copy differs")
		}
	}
}
