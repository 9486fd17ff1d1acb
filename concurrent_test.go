package plumb

import (
	"bytes"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/plumb/plumb/internal/testkit/simdisk"
)

// Each of a few registers is a row of squares, whose height is its value. A write moves all
// of one row; a read finds all rows in one batch, so it must see one state.
const (
	registers = 3
	rowLength = 12
	values    = 40
)

type registerValues [registers]int

func row(register, value int) (features []Feature) {
	for i := register * rowLength; i < (register+1)*rowLength; i++ {
		features = append(features, square(int64(i), float64(2*i), float64(2*value), 1))
	}
	return features
}

func readRegisters(t *testing.T, ix *Index) (found registerValues) {
	var points []Point
	for i := range registers * rowLength * values {
		points = append(points, Point{float64(2*(i/values)) + 0.5, float64(2*(i%values)) + 0.5})
	}
	var matches Matches
	if err := ix.LocateBatch(points, &matches); err != nil || matches.Pairs() != registers*rowLength {
		t.Errorf("a read found %d squares (%v)", matches.Pairs(), err)
		return found
	}
	for i := range points {
		if column := i / values; len(matches.Append(nil, i)) > 0 {
			if column%rowLength > 0 && found[column/rowLength] != i%values {
				t.Errorf("a read saw part of a write")
			}
			found[column/rowLength] = i % values
		}
	}
	return found
}

func registerIndex(t *testing.T) (*Index, *simdisk.Disk) {
	disk := simdisk.New(image(t, modelOf(append(append(row(0, 0), row(1, 0)...), row(2, 0)...)...), false))
	return must(openDisk(disk, tiny(t))), disk
}

func TestConcurrentUseIsLinearizable(t *testing.T) {
	type write struct{ register, value int }
	ix, _ := registerIndex(t)
	var clock atomic.Int64
	var clients sync.WaitGroup
	operations := make([][]porcupine.Operation, 6)
	for client := range operations {
		clients.Go(func() {
			rng := rand.New(rand.NewPCG(30, uint64(client)))
			for range 120 {
				op := porcupine.Operation{ClientId: client, Call: clock.Add(1)}
				switch kind := rng.IntN(10); {
				case kind < 5:
					w := write{rng.IntN(registers), rng.IntN(values)}
					must(ix.Put(row(w.register, w.value)...))
					op.Input = w
				case kind < 9:
					op.Output = readRegisters(t, ix)
				default:
					var backup bytes.Buffer
					must(0, ix.Backup(t.Context(), &backup))
					copied := must(openBytes(backup.Bytes()))
					if report := must(copied.Check(t.Context())); len(report.Notes) > 0 {
						t.Error("the backup is not sealed:", report.Notes)
					}
					op.Output = readRegisters(t, copied)
				}
				op.Return = clock.Add(1)
				operations[client] = append(operations[client], op)
			}
		})
	}
	clients.Wait()
	var history []porcupine.Operation
	for _, own := range operations {
		history = append(history, own...)
	}
	spec := porcupine.Model{
		Init: func() any { return registerValues{} },
		Step: func(state, input, output any) (bool, any) {
			now := state.(registerValues)
			if w, ok := input.(write); ok {
				now[w.register] = w.value
				return true, now
			}
			return output == now, now
		},
	}
	if !porcupine.CheckOperations(spec, history) {
		t.Error("no order of the operations explains what was read")
	}
	if must(ix.Check(t.Context())); ix.Stats().Checkpoints < 10 {
		t.Errorf("only %d checkpoints ran beside the readers", ix.Stats().Checkpoints)
	}
}

func TestASnapshotOutlivesManyCheckpoints(t *testing.T) {
	ix, _ := registerIndex(t)
	must(ix.Put(row(1, 7)...))
	first := must(ix.Snapshot())
	second := must(first.Snapshot())
	must(0, first.Close())
	for i := range 200 {
		must(ix.Put(row(i%registers, i%values)...))
	}
	ix.db.Store.DropCache()
	if got := readRegisters(t, second); got != (registerValues{0, 7, 0}) {
		t.Errorf("the snapshot shows %v", got)
	}
	if _, err := first.Locate(Point{}); err != ErrClosed {
		t.Errorf("a closed snapshot gives %v", err)
	}
	must(ix.Check(t.Context()))
}

func TestACallOutlivesTheCloseOfItsSnapshotButNotOfItsIndex(t *testing.T) {
	features := squares(40)
	ix := must(openDisk(simdisk.New(image(t, modelOf(features...), false)), tiny(t)))
	snapshot, seen := must(ix.Snapshot()), 0
	for _, err := range snapshot.Features() {
		if must(0, err); seen == 0 {
			must(0, snapshot.Close())
			for range 3 {
				must(ix.Put(squares(41)...))
			}
		}
		seen++
	}
	if seen != len(features) {
		t.Errorf("saw %d features of %d", seen, len(features))
	}

	ix = must(Open(onDisk(t, features...), nil))
	var last error
	for _, last = range ix.Features() {
		must(0, ix.Close())
	}
	if last != ErrClosed {
		t.Errorf("got %v", last)
	}
}

func TestReadersGoOnWhileAWriterIsOnTheDisk(t *testing.T) {
	ix, disk := registerIndex(t)
	// Every call of a commit that restructures waits for a read, which would deadlock if
	// readers took any lock that the writer holds.
	calls := 0
	disk.Fault = func(int, simdisk.Kind, int64) error {
		calls++
		if got := readRegisters(t, ix); got != (registerValues{}) {
			t.Errorf("before the commit, a read shows %v", got)
		}
		return nil
	}
	features := row(0, 9)
	for i := range int64(3000) {
		features = append(features, square(1000+i, float64(i), -5, 1))
	}
	must(ix.Put(features...))
	if got := readRegisters(t, ix); got != (registerValues{9, 0, 0}) || calls < 10 {
		t.Errorf("after %d calls a read shows %v", calls, got)
	}
}

func TestSmallCommitsCostOneSyncAndShareIt(t *testing.T) {
	ix, disk := registerIndex(t)
	put := func(id int64) { must(ix.Put(square(100+id, 0, -5, 1))) }
	put(0) // makes the log
	before, calls := ix.Stats().Syncs, disk.Calls()
	if put(1); ix.Stats().Syncs != before+1 || disk.Calls() != calls+2 {
		t.Fatalf("one put took %d syncs in %d calls", ix.Stats().Syncs-before, disk.Calls()-calls)
	}
	const writers = 16
	var logged atomic.Int64
	disk.Fault = func(_ int, kind simdisk.Kind, _ int64) error {
		if kind == simdisk.Write {
			logged.Add(1)
		}
		for kind == simdisk.Sync && logged.Load() < writers { // a slow disk
			runtime.Gosched()
		}
		return nil
	}
	var all sync.WaitGroup
	for id := range int64(writers) {
		all.Go(func() { put(2 + id) })
	}
	all.Wait()
	// The first sync, one for the rest, and perhaps one for a straggler.
	if syncs := ix.Stats().Syncs - before - 1; syncs > 3 || ix.Stats().LongestWait <= 0 {
		t.Errorf("%d writers took %d syncs, and waited %v at most", writers, syncs, ix.Stats().LongestWait)
	}
}
