package engine

import (
	"errors"
	"slices"
	"testing"

	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/storage/pager"
)

func TestAScanAheadKeepsTheOrderAndStopsWhenTold(t *testing.T) {
	const records = 8 * lotBytes / 200
	db, disk := openEmpty(t)
	txn := must(db.Begin())
	for id := range int64(records) {
		txn.Set(catalog.Record{Key: recordKeyOf(id), Value: slices.Repeat([]byte{byte(id)}, 200)})
	}
	must(0, txn.Checkpoint())
	for _, wanted := range []int64{1, records / 3, records, records + 1} {
		seen := int64(0)
		must(0, db.Latest().ScanRecordsAhead(catalog.Geometry, func(r catalog.Record) bool {
			if r.Key.ID().Int != seen || r.Value[0] != byte(seen) {
				t.Errorf("record %d has the id %d", seen, r.Key.ID().Int)
			}
			seen++
			return seen < wanted
		}))
		if seen != min(wanted, records) {
			t.Errorf("a scan for %d records gave %d", wanted, seen)
		}
	}
	content := disk.Bytes()
	clear(content[len(content)/4 : len(content)/2])
	err := openBytes(t, content).Latest().ScanRecordsAhead(catalog.Geometry, func(catalog.Record) bool { return true })
	if !errors.Is(err, pager.ErrDamaged) {
		t.Errorf("a scan of a damaged file returns %v", err)
	}
}
