package engine

import (
	"bytes"
	"errors"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/atomicfile"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// tiny is the least memory for the least blocks, so that a few changes spill.
func tiny(t *testing.T) Config {
	return Config{Memory: minBlocksInMemory * MinBlock, TempDir: t.TempDir()}
}

func create(t *testing.T, file pager.File) {
	db := must(Create(file, must(NewParams(Features, MinBlock, 0, false)), tiny(t)))
	must(0, db.Seal(&State{Facts: NoFacts()}))
}

func openEmpty(t *testing.T) (*DB, *simdisk.Disk) {
	first := simdisk.New(nil)
	create(t, first)
	disk := simdisk.New(first.Bytes())
	return must(OpenWriter(disk, disk.Size(), nil, Features, tiny(t))), disk
}

func openBytes(t *testing.T, data []byte) *DB {
	return must(OpenReader(pager.Source{ReaderAt: bytes.NewReader(data), Size: int64(len(data))}, nil, Features, tiny(t)))
}

func blob(rng *rand.Rand, key int64) cell.Cell { return cellmodel.Blob(rng, key, 600) }

func recordKeyOf(id int64) catalog.Key { return catalog.NewKey(catalog.Geometry, cell.Owner{Int: id}) }

// change makes n changes in a transaction and in a copy of the model, which it returns. As for a
// feature, the catalogue has a record for each cell: here, the cell itself.
func change(rng *rand.Rand, txn *Txn, m cellmodel.Model, n int64) cellmodel.Model {
	stored, m := maps.Clone(m), maps.Clone(m)
	for _, e := range m.Change(rng, n, 1200, 0.3, blob) {
		id := e.Cell.Owner().Int
		if n > 20 { // enough to spill between two reads
			value, _, err := txn.Value(recordKeyOf(id))
			if errors.Is(err, pager.ErrDamaged) || err == nil && !bytes.Equal(value, stored[id]) {
				panic("a transaction does not see the latest record")
			}
		}
		for range 1 + id%2 { // a feature may have one cell twice
			if stored[id] != nil {
				txn.Change(stored[id], true)
			}
		}
		for range 1 + id%2 {
			if m[id] != nil {
				txn.Change(m[id], false)
			}
		}
		stored[id] = m[id]
		txn.Set(catalog.Record{Key: recordKeyOf(id), Value: m[id], Dead: m[id] == nil})
	}
	txn.Cells = int64(len(m))
	return m
}

// cellsOf returns the model that a state's catalogue describes.
func cellsOf(s *State) cellmodel.Model {
	m := cellmodel.Model{}
	must(0, s.ScanRecords(catalog.Geometry, func(r catalog.Record) bool {
		m[r.Key.ID().Int] = slices.Clone(must(r.Load(s.Store())))
		return true
	}))
	return m
}

func equal(a, b cellmodel.Model) bool {
	return maps.EqualFunc(a, b, func(a, b cell.Cell) bool { return bytes.Equal(a, b) })
}

// verify requires that a state's facts, catalogue and cells are all those of the model.
func verify(t *testing.T, rng *rand.Rand, s *State, m cellmodel.Model) {
	t.Helper()
	if !equal(cellsOf(s), m) || s.Cells != int64(len(m)) {
		t.Fatalf("the state has %d records and counts %d, and the model has %d", len(cellsOf(s)), s.Cells, len(m))
	}
	for range 20 {
		id := rng.Int64N(1200)
		key := recordKeyOf(id)
		if value, _, err := s.Value(&key, nil); err != nil || !bytes.Equal(value, m[id]) {
			t.Fatalf("the record of %d is wrong (%v)", id, err)
		}
	}
	tree := cellmodel.Tree{
		Store:  s.Store(),
		Search: func(p *cellblock.Probe) { _ = s.Search(p) }, // the probe keeps the error
		Locate: func(b *cellblock.Batch, _ []uint32, x0, x1 float64) { _ = s.Locate(b, b.Points, x0, x1) },
	}
	m.Verify(t, tree, tree.PointsNear(rng, m.Cells(), 10))
	env := s.db.NewEnv(t.Context())
	m.VerifyScan(t, env, func(_ *cellblock.Probe, visit func(cell.Cell)) { s.ScanCells(env, visit) })
}

func check(t *testing.T, db *DB) {
	t.Helper()
	s, audit, err := db.Audit(false)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Release(0)
	env := db.NewEnv(t.Context())
	s.Check(env, audit)
	if env.Failed() {
		t.Fatal(env.Err)
	}
}

func randomSize(rng *rand.Rand) int64 { return []int64{1, 3, 20, 400}[rng.IntN(4)] }

func TestAHistoryAgreesWithTheModel(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(60, 60)), cellmodel.Model{}
	db, disk := openEmpty(t)
	held, heldModel := must(db.Acquire(1)), m
	for step := range 200 {
		txn := must(db.Begin())
		next := change(rng, txn, m, randomSize(rng))
		if step%7 == 0 {
			verify(t, rng, must(txn.View()), next)
		}
		verify(t, rng, db.Latest(), m) // no one else sees it yet
		if rng.IntN(6) == 0 {
			txn.Rollback()
			continue
		}
		must(0, txn.Commit())
		m = next
		if step%25 == 0 {
			verify(t, rng, held, heldModel)
			held.Release(1)
			held, heldModel = must(db.Acquire(1)), m
			check(t, db)
			verify(t, rng, openBytes(t, disk.Bytes()).Latest(), m) // as a killed process leaves it
		}
	}
	held.Release(1)
	must(0, db.Close())
	closed := openBytes(t, disk.Bytes())
	check(t, closed)
	verify(t, rng, closed.Latest(), m)
	if logged := db.Commits.Load() - db.Checkpoints.Load(); logged < 20 || db.Checkpoints.Load() < 20 || closed.Store.LogSize() != 0 {
		t.Errorf("%d commits went to the log and %d to checkpoints, and a log of %d bytes is left", logged, db.Checkpoints.Load(), closed.Store.LogSize())
	}
}

func TestAnAcknowledgedCommitSurvivesAPowerCut(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(61, 61)), cellmodel.Model{}
	db, disk := openEmpty(t)
	states, ends := []cellmodel.Model{m}, []int{disk.Calls()}
	for range 30 {
		txn := must(db.Begin())
		m = change(rng, txn, m, randomSize(rng))
		must(0, txn.Commit())
		states, ends = append(states, m), append(ends, disk.Calls())
	}
	done := 0
	for call, moment := range disk.Moments() {
		for done+1 < len(ends) && ends[done+1] <= call {
			done++
		}
		if call != ends[done] && rng.IntN(5) > 0 {
			continue
		}
		recovering := simdisk.New(moment.CutPower(rng))
		recovered := must(OpenWriter(recovering, recovering.Size(), nil, Features, tiny(t)))
		found := cellsOf(recovered.Latest())
		if !slices.ContainsFunc(states[done:min(done+2, len(states))], func(m cellmodel.Model) bool { return equal(m, found) }) {
			t.Fatalf("a power cut before call %d leaves neither commit %d nor the next", call, done)
		}
		verify(t, rng, recovered.Latest(), found)
	}
}

func TestASmallCommitIsOneWriteAndOneSync(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(62, 62)), cellmodel.Model{}
	db, disk := openEmpty(t)
	for commit := range 20 {
		calls, syncs := disk.Calls(), db.Store.Meter.Syncs.Load()
		traffic := cellmodel.Measure(db.Store, func() {
			txn := must(db.Begin())
			m = change(rng, txn, m, 1)
			must(0, txn.Commit())
		})
		isFirst := commit == 0 // which makes the log
		if !isFirst && (disk.Calls() != calls+2 || db.Store.Meter.Syncs.Load() != syncs+1 || traffic.Reads > 0 || traffic.BytesWritten > 400) {
			t.Fatalf("commit %d took %d calls: %+v", commit, disk.Calls()-calls, traffic)
		}
	}
}

// A lookup searches every run in memory, so they must be few however small the commits are.
func TestSmallCommitsLeaveFewRunsInMemory(t *testing.T) {
	rng, file := rand.New(rand.NewPCG(66, 66)), new(simdisk.Memory)
	create(t, file)
	db, most := must(OpenWriter(file, file.Size(), nil, Features, Config{Memory: DefaultMemory})), 0
	for id := range int64(2000) {
		txn, c := must(db.Begin()), cellmodel.Parcel(rng, id, 50)
		txn.Change(c, false)
		txn.Set(catalog.Record{Key: recordKeyOf(id), Value: c})
		must(0, txn.Commit())
		most = max(most, len(db.Latest().recentCells.searchable()), len(db.Latest().recentRecords))
	}
	if most < 2 || most > 11 {
		t.Errorf("2,000 commits left up to %d runs", most)
	}
}

func TestCommitsThatWaitShareASyncAndAreUnseenUntilIt(t *testing.T) {
	const writers = 6
	db, disk := openEmpty(t)
	commit := func(logged chan<- struct{}) {
		txn := must(db.Begin())
		txn.Cells++
		logged <- struct{}{}
		must(0, txn.Commit())
	}
	begun := make(chan struct{}, writers+1)
	commit(begun) // makes the log
	<-begun
	release, syncs := make(chan struct{}), db.Store.Meter.Syncs.Load()
	disk.Fault = func(_ int, kind simdisk.Kind, _ int64) error {
		if kind == simdisk.Sync {
			<-release
		}
		return nil
	}
	var all sync.WaitGroup
	for range writers {
		all.Go(func() { commit(begun) })
	}
	for range writers {
		<-begun
	}
	must(db.Begin()).Rollback() // its turn comes once the last has been logged
	if seen := db.Latest().Cells; seen != 1 {
		t.Errorf("%d commits are seen before their sync", seen-1)
	}
	close(release)
	all.Wait()
	if used := db.Store.Meter.Syncs.Load() - syncs; used > 2 || db.Latest().Cells != 1+writers {
		t.Errorf("%d commits took %d syncs", db.Latest().Cells-1, used)
	}
}

func TestAFileHasOneWriter(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.plumb")
	draft := must(NewDraft(path, atomicfile.Mode{}))
	create(t, draft.Disk())
	must(0, draft.Publish())
	draft.Discard()
	writer := must(OpenFile(path, true, Features, tiny(t)))
	if _, err := OpenFile(path, true, Features, tiny(t)); !errors.Is(err, ErrLocked) {
		t.Errorf("a second writer: %v", err)
	}
	must(0, writer.Close())
	if _, err := writer.Begin(); !errors.Is(err, ErrClosed) {
		t.Errorf("after Close: %v", err)
	}
	for range 2 {
		reader := must(OpenFile(path, false, Features, tiny(t)))
		defer reader.Close()
		if _, err := reader.Begin(); !errors.Is(err, ErrReadOnly) {
			t.Errorf("a reader's transaction: %v", err)
		}
	}
	if _, err := OpenFile(path, false, Segments, tiny(t)); err == nil {
		t.Error("an index of features opens as one of segments")
	}
}

// The longest commit is measured by the bytes that it reads and writes, scratch files included.
func TestNoCommitPaysForARebuild(t *testing.T) {
	for name, fresh := range map[string]cellmodel.Maker{
		"parcels": func(rng *rand.Rand, key int64) cell.Cell { return cellmodel.Parcel(rng, key, 200) },
		"strips": func(rng *rand.Rand, key int64) cell.Cell {
			return cellmodel.InRow(rng, key, 0, float64(500+rng.IntN(500)), 0)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const cells, lot = 40_000, 40
			file := new(simdisk.Memory)
			create(t, file)
			db, rng := must(OpenWriter(file, file.Size(), nil, Features, tiny(t))), rand.New(rand.NewPCG(63, 63))
			m, longest, backlog, rollbacks := cellmodel.Model{}, int64(0), 0, 0
			commit := func(keys []int, dead bool) {
				traffic := cellmodel.Measure(db.Store, func() {
					txn := must(db.Begin())
					for _, key := range keys {
						if !dead {
							m[int64(key)] = fresh(rng, int64(key))
						}
						txn.Change(m[int64(key)], dead)
						if dead {
							delete(m, int64(key))
						}
					}
					must(0, txn.Commit())
				})
				longest, backlog = max(longest, traffic.BytesRead+traffic.BytesWritten), max(backlog, len(db.Latest().Backlog))
				if db.worker.applied > 0 && rollbacks < 3 { // which throws away work that no checkpoint has yet
					txn := must(db.Begin())
					txn.touchTrees()
					txn.Rollback()
					rollbacks++
				}
			}
			order := rng.Perm(cells)
			for keys := range slices.Chunk(order, lot) {
				commit(keys, false)
			}
			size := db.Store.Size()
			for keys := range slices.Chunk(order[:cells*3/4], lot) {
				commit(keys, true)
			}
			if db.Events[cellblock.GlobalRebuild].Load() == 0 || longest > size/2 || backlog > 24 || rollbacks == 0 {
				t.Errorf("the longest commit moved %d bytes in a file of %d, and the backlog reached %d chunks", longest, size, backlog)
			}
			check(t, db)
			m.VerifyScan(t, db.NewEnv(t.Context()), func(_ *cellblock.Probe, visit func(cell.Cell)) {
				db.Latest().ScanCells(db.NewEnv(t.Context()), visit)
			})
		})
	}
}
