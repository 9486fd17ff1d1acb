package main

import (
	"cmp"
	"fmt"
	"maps"
	"net/http/httptest"
	"slices"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/rangetest"
	"github.com/plumb/plumb/remote"
)

// withColdIndex opens the index anew, and closes it once no request is in flight.
func (t *trial) withColdIndex(url string, reading remote.Options, opts plumb.Options, work func(*plumb.Index) error) (remote.Stats, error) {
	object, err := remote.OpenURL(t.ctx, url, &reading)
	if err != nil {
		return remote.Stats{}, err
	}
	defer object.Close()
	ix, err := plumb.OpenReader(object, object.Size(), &opts)
	if err != nil {
		return remote.Stats{}, err
	}
	err = cmp.Or(work(ix), ix.Close())
	return object.Stats(), err
}

// coldLookups opens the index for each of the first points, and gets its features' properties.
func (t *trial) coldLookups() error {
	reading, opts := remote.Divide(plumb.Options{})
	var requests []int
	var bytes []int64
	for _, p := range t.points[:min(len(t.points), 200)] {
		_, err := t.withColdIndex(t.url, reading, opts, func(ix *plumb.Index) error {
			ids, err := ix.Locate(p)
			return cmp.Or(err, readProperties(ix, ids))
		})
		if err != nil {
			return err
		}
		traffic := t.meter.Take()
		requests, bytes = append(requests, traffic.Requests), append(bytes, traffic.Bytes)
	}
	if n := len(requests); n > 0 {
		slices.Sort(requests)
		slices.Sort(bytes)
		t.report(fmt.Sprintf("cold lookup, median of %d", n), rangetest.Traffic{Requests: requests[n/2], Bytes: bytes[n/2]})
		t.report("cold lookup, most", rangetest.Traffic{Requests: requests[n-1], Bytes: bytes[n-1]})
	}
	return nil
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
		reading, opts := remote.Divide(plumb.Options{Memory: mebibytes << 20})
		_, err := t.withColdIndex(t.url, reading, opts, func(ix *plumb.Index) error {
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
	reading, opts := remote.Divide(plumb.Options{})
	reading.Attempts, reading.Backoff, reading.Stall = 20, time.Millisecond, 500*time.Millisecond
	var pairs []byte
	stats, err := t.withColdIndex(server.URL+"/index", reading, opts, func(ix *plumb.Index) (err error) {
		pairs, err = t.joinPairs(ix)
		return err
	})
	if err != nil {
		return err
	}
	return t.compare(fmt.Sprintf("with faults, %d retries in %d requests", stats.Retries, stats.Requests), pairs)
}
