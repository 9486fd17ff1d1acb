package engine

import (
	"bytes"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/testkit/cellmodel"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

// A clerk commits records alone, a few at a time, with memory enough for hundreds of commits in the log.
type clerk struct {
	db    *DB
	disk  *simdisk.Disk
	rng   *rand.Rand
	model cellmodel.Model
}

const clerkKeys = 40_000

func newClerk(t *testing.T) *clerk {
	first := simdisk.New(nil)
	create(t, first)
	c := &clerk{disk: simdisk.New(first.Bytes()), rng: rand.New(rand.NewPCG(67, 67)), model: cellmodel.Model{}}
	c.db = must(OpenWriter(c.disk, c.disk.Size(), nil, Features, Config{Memory: 2 << 20, TempDir: t.TempDir()}))
	return c
}

func (c *clerk) commit(records int) {
	txn := must(c.db.Begin())
	for range records {
		id := c.rng.Int64N(clerkKeys)
		c.model[id] = cellmodel.Parcel(c.rng, id, 200)
		if c.rng.IntN(10) == 0 {
			delete(c.model, id)
		}
		txn.Set(catalog.Record{Key: recordKeyOf(id), Value: c.model[id], Dead: c.model[id] == nil})
	}
	must(0, txn.Commit())
}

func (c *clerk) verify(t *testing.T, db *DB) {
	t.Helper()
	check(t, db)
	if !equal(cellsOf(db.Latest()), c.model) {
		t.Fatal("a scan finds other records than were committed")
	}
	for id := int64(0); id < clerkKeys; id += 7 {
		key := recordKeyOf(id)
		if value, _, err := db.Latest().Value(&key, nil); err != nil || !bytes.Equal(value, c.model[id]) {
			t.Fatalf("the record of %d is wrong (%v)", id, err)
		}
	}
}

// untilMoving commits until a backlog of records has partly been moved.
func (c *clerk) untilMoving(t *testing.T) {
	for range 1000 {
		c.commit(20)
		if moved := c.db.worker.records.moved; 0 < moved && moved < c.db.Latest().recordBacklog.Len() {
			return
		}
	}
	t.Fatal("no backlog of records was moved in steps")
}

func TestNoCommitMovesAWholeLogIntoTheCatalogue(t *testing.T) {
	c := newClerk(t)
	c.commit(2 * clerkKeys)
	var calls []int64
	checkpoints := c.db.Checkpoints.Load()
	for range 1000 {
		calls = append(calls, cellmodel.Measure(c.db.Store, func() { c.commit(20) }).Reads)
	}
	checkpoints = c.db.Checkpoints.Load() - checkpoints
	var total int64
	for _, n := range calls {
		total += n
	}
	if checkpoints < 4 || slices.Max(calls) > total/checkpoints/3 || c.db.Events[cellblock.RecordsPutOff].Load() == 0 {
		t.Errorf("one commit made %d of the %d reads of %d logs", slices.Max(calls), total, checkpoints)
	}
	c.verify(t, c.db)
}

func TestRecordsThatWaitSurviveARollbackAKillAndClosing(t *testing.T) {
	c := newClerk(t)
	c.commit(clerkKeys)
	c.untilMoving(t)
	c.verify(t, c.db)
	c.verify(t, openBytes(t, c.disk.Bytes()))

	killed := simdisk.New(c.disk.Bytes())
	recovered := must(OpenWriter(killed, killed.Size(), nil, Features, tiny(t)))
	c.verify(t, recovered)

	txn := must(c.db.Begin())
	for id := range maps.Keys(c.model) { // so many that it takes up the moved records, and spills
		txn.Set(catalog.Record{Key: recordKeyOf(id), Dead: true})
	}
	txn.Rollback()
	c.untilMoving(t)
	c.verify(t, c.db)

	must(0, c.db.Close())
	closed := openBytes(t, c.disk.Bytes())
	c.verify(t, closed)
	if closed.Latest().burdensOpening() || recovered.Latest().burdensOpening() {
		t.Error("a sealed file has a backlog of records")
	}
}

func TestABackupLeavesNoRecordsWaiting(t *testing.T) {
	c := newClerk(t)
	c.untilMoving(t)
	s, _, err := c.db.Audit(true)
	if err != nil || s.burdensOpening() {
		t.Fatalf("the state to copy has a log or a backlog of records (%v)", err)
	}
	s.Release(0)
}

func TestDamageToRecordsThatWaitIsRefused(t *testing.T) {
	c := newClerk(t)
	c.untilMoving(t)
	data, ref := c.disk.Bytes(), c.db.Latest().recordBacklog.Ref()
	data[ref.Off+int64(ref.Len)/2] ^= 1
	_, err := OpenReader(pager.Source{ReaderAt: bytes.NewReader(data), Size: int64(len(data))}, nil, Features, tiny(t))
	if !errors.Is(err, pager.ErrDamaged) {
		t.Errorf("opening gave %v", err)
	}
}
