package engine

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"syscall"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

// A loader makes commits so large that their share of the backlog runs on behind them.
type loader struct {
	db    *DB
	disk  *simdisk.Disk
	rng   *rand.Rand
	model cellmodel.Model
}

func newLoader(t *testing.T, seed uint64) *loader {
	first := simdisk.New(nil)
	create(t, first)
	l := &loader{disk: simdisk.New(first.Bytes()), rng: rand.New(rand.NewPCG(seed, seed)), model: cellmodel.Model{}}
	l.db = must(OpenWriter(l.disk, l.disk.Size(), nil, Features, Config{Memory: 2 << 20, TempDir: t.TempDir()}))
	return l
}

// commit adds or replaces many cells, and reports whether it left work behind.
func (l *loader) commit() (leftWork bool, err error) {
	txn, next := must(l.db.Begin()), maps.Clone(l.model)
	for _, key := range l.rng.Perm(8 * manyCells)[:manyCells+20] {
		if old := next[int64(key)]; old != nil {
			txn.Change(old, true)
		}
		next[int64(key)] = cellmodel.Parcel(l.rng, int64(key), 64)
		txn.Change(next[int64(key)], false)
	}
	txn.Cells = int64(len(next))
	if err = txn.Commit(); err == nil {
		l.model = next
	}
	return err == nil && txn.workBehind > 0, err
}

// holds checks an index, and reports whether its cells are those of one of the models.
func holds(t *testing.T, db *DB, models ...cellmodel.Model) bool {
	t.Helper()
	check(t, db)
	found, env := cellmodel.Model{}, db.NewEnv(t.Context())
	db.Latest().ScanCells(env, func(c cell.Cell) { found[c.Owner().Int] = slices.Clone(c) })
	return !env.Failed() && slices.ContainsFunc(models, func(m cellmodel.Model) bool { return equal(found, m) })
}

func TestAPowerCutInTheWorkBehindACommitLosesNothing(t *testing.T) {
	l, behind := newLoader(t, 64), 0
	models, acknowledged := []cellmodel.Model{l.model}, []int(nil)
	for range 30 {
		if must(l.commit()) {
			behind++
		}
		models, acknowledged = append(models, l.model), append(acknowledged, l.disk.Calls())
	}
	must(0, l.db.Close())
	if behind < 5 || l.db.Events[cellblock.LeafSplit].Load() == 0 {
		t.Errorf("only %d commits left work behind, or it split no leaf", behind)
	}
	for call, moment := range l.disk.Moments() {
		done, _ := slices.BinarySearch(acknowledged, call+1)
		if l.rng.IntN(l.disk.Calls()) < 100 && !holds(t, openBytes(t, moment.CutPower(l.rng)), models[done:min(done+2, len(models))]...) {
			t.Fatalf("a power cut before call %d, after %d commits, left other cells", call, done)
		}
	}
}

func TestAFailureBehindACommitFailsTheNextAndLosesNothing(t *testing.T) {
	l, failures := newLoader(t, 65), 0
	for range 20 {
		before := l.db.head.Load() // a commit has made all its own writes once it has replaced this
		l.disk.Fault = func(_ int, kind simdisk.Kind, _ int64) error {
			if l.db.head.Load() != before && kind == simdisk.Write {
				return syscall.ENOSPC
			}
			return nil
		}
		must(l.commit())
		failedBehind := l.db.worker.await() != nil
		l.disk.Fault = nil
		if failedBehind {
			failures++
			if _, err := l.commit(); !errors.Is(err, syscall.ENOSPC) {
				t.Fatalf("after a failure behind a commit, the next returns %v", err)
			}
		}
		must(l.commit())
		must(0, l.db.worker.await())
		if !holds(t, l.db, l.model) {
			t.Fatal("the index has other cells than were committed")
		}
	}
	if must(0, l.db.Close()); failures == 0 || !holds(t, openBytes(t, l.disk.Bytes()), l.model) {
		t.Errorf("the work behind a commit failed %d times, or the file has other cells", failures)
	}
}
