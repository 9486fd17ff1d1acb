package main

import (
	"cmp"
	"fmt"
	"maps"
	"net/http/httptest"
	"slices"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/testkit/rangetest"
	"github.com/plumb/plumb/remote"
)

// withColdIndex opens the index anew, and closes it once no request is in flight.
func (t *trial) withColdIndex(memory int64, work func(*plumb.Index) error) error {
	ix, err := remote.Open(t.ctx, t.url, &plumb.Options{Memory: memory})
	if err != nil {
		return err
	}
	return cmp.Or(work(ix.Index), ix.Close())
}

// coldLookups opens the index for each of the first points, and then gets its features' properties.
func (t *trial) coldLookups() error {
	var lookups, properties []rangetest.Traffic
	for _, p := range t.points[:min(len(t.points), 200)] {
		err := t.withColdIndex(0, func(ix *plumb.Index) error {
			ids, err := ix.Locate(p)
			lookups = append(lookups, t.meter.Take())
			return cmp.Or(err, readProperties(ix, ids))
		})
		if err != nil {
			return err
		}
		properties = append(properties, t.meter.Take())
	}
	t.reportSpread("cold lookup", lookups)
	t.reportSpread("  then the properties", properties)
	return nil
}

// reportSpread reports the median and the greatest of some traffic, by its requests.
func (t *trial) reportSpread(what string, all []rangetest.Traffic) {
	if len(all) == 0 {
		return
	}
	slices.SortFunc(all, func(a, b rangetest.Traffic) int {
		return cmp.Or(cmp.Compare(a.Requests, b.Requests), cmp.Compare(a.Bytes, b.Bytes))
	})
	t.report(fmt.Sprintf("%s, median of %d", what, len(all)), all[len(all)/2])
	t.report(what+", most", all[len(all)-1])
}

func readProperties(ix *plumb.Index, ids []plumb.ID) error {
	for _, id := range ids {
		if _, err := ix.Properties(id); err != nil {
			return err
		}
	}
	return nil
}

// batches locates all the points in one batch, and then gets the properties of all that it found.
func (t *trial) batches() error {
	for _, mebibytes := range []int64{32, 256, 1024} {
		err := t.withColdIndex(mebibytes<<20, func(ix *plumb.Index) error {
			var matches plumb.Matches
			if err := ix.LocateBatch(t.points, &matches); err != nil {
				return err
			}
			stats := ix.Stats()
			t.report(fmt.Sprintf("batch in %d MiB, %d blocks of %d bytes", mebibytes, stats.CacheMisses, stats.BytesRead), t.meter.Take())
			found := map[plumb.ID]bool{}
			for row := range t.points {
				for _, id := range matches.Append(nil, row) {
					found[id] = true
				}
			}
			err := readProperties(ix, slices.SortedFunc(maps.Keys(found), plumb.ID.Compare))
			t.report("  then the properties", t.meter.Take())
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// faults spoils one response in five, in every way that passes.
func (t *trial) faults() error {
	server := httptest.NewServer(rangetest.Spoil(t.files, 5, rangetest.Faults...))
	defer server.Close()
	object, err := remote.NewReader(t.ctx, "index", remote.HTTP(nil, server.URL+"/index"),
		&remote.Options{Attempts: 20, Backoff: time.Millisecond, Stall: 500 * time.Millisecond})
	if err != nil {
		return err
	}
	defer object.Close()
	ix, err := plumb.OpenReader(object, object.Size(), &plumb.Options{Threads: 16})
	if err != nil {
		return err
	}
	defer ix.Close()
	pairs, err := t.joinPairs(ix)
	if err != nil {
		return err
	}
	stats := object.Stats()
	return t.compare(fmt.Sprintf("with faults, %d retries in %d requests", stats.Retries, stats.Requests), pairs)
}
