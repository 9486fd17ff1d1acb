package shards

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"gocloud.dev/gcerrors"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/beam/internal/store"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/join/points"
	"github.com/plumb/plumb/remote"
)

// badFolder has the rows with a blank or unreadable coordinate, for each shard that has any.
const badFolder = "bad/"

// writeFn writes one joined shard. An object appears whole or not at all, and a bundle that
// is run again writes the same one.
//
// Memory: the shard's matches, with their properties.
type writeFn struct {
	Input  input
	Folder store.Folder

	Format     answers.Format
	Pairs, Raw bool
	IDKind     table.Kind
	Fields     []table.Column
	CRS        string
}

// keyOf returns the key of the joined shard.
func (fn *writeFn) keyOf(shard string) string {
	shard = strings.TrimSuffix(shard, ".gz")
	extension := answers.FormatNames[fn.Format]
	return strings.TrimSuffix(shard, path.Ext(shard)) + "." + extension
}

// checkNames refuses a job that would write two shards to one name, or over its input.
func (fn *writeFn) checkNames(ctx context.Context, in store.Folder, shards []string) error {
	bucket, err := fn.Folder.Open(ctx, true)
	if err != nil {
		return err
	}
	defer bucket.Close()
	taken := map[string]string{}
	for _, shard := range shards {
		taken[remote.Redact(in.Name(shard))] = "is an input"
	}
	for _, shard := range shards {
		for _, key := range []string{fn.keyOf(shard), badFolder + fn.keyOf(shard)} {
			name := remote.Redact(fn.Folder.Name(key))
			if use, ok := taken[name]; ok {
				return fmt.Errorf("the answers for %s would go to %s, which %s", shard, name, use)
			}
			taken[name] = "has those for " + shard
		}
	}
	return nil
}

func (fn *writeFn) ProcessElement(ctx context.Context, key string, identities func(*string) bool, next func(*match) bool) error {
	var matches []match
	for m := (match{}); next(&m); {
		matches = append(matches, m)
	}
	slices.SortFunc(matches, func(a, b match) int { return cmp.Compare(a.Row, b.Row) })

	s, err := fn.Input.open(ctx, key, fn.Format.Keep(), warner(ctx))
	if err != nil {
		return err
	}
	defer s.close()
	for identity := ""; identities(&identity); {
		if err := s.object.Expect(identity); err != nil {
			return err
		}
	}
	bucket, err := fn.Folder.Open(ctx, true)
	if err != nil {
		return err
	}
	defer bucket.Close()

	layout := answers.Layout{Format: fn.Format, Input: s.rows, ID: fn.IDKind, CRS: fn.CRS, Raw: fn.Raw, Memory: 32 << 20}
	bad := &sink{bucket: bucket, key: badFolder + fn.keyOf(key), layout: layout}
	defer bad.abort()
	if layout.Fields = fn.Fields; fn.Pairs {
		layout.Input, layout.RowNumbers = nil, true
	}
	joined := &sink{bucket: bucket, key: fn.keyOf(key), layout: layout}
	defer joined.abort()

	err = s.eachRun(func(run *points.Run) (err error) {
		matches, err = fn.writeRun(ctx, run, matches, joined, bad)
		return err
	})
	if err != nil {
		return err
	}
	// The joined shard comes last: where it is, its bad rows are too.
	if bad.begun() {
		err = bad.commit(ctx)
	} else if err = bucket.Delete(ctx, bad.key); gcerrors.Code(err) == gcerrors.NotFound { // of an earlier job
		err = nil
	}
	if err != nil {
		return err
	}
	return joined.commit(ctx)
}

// writeRun returns the matches that are left for later runs.
func (fn *writeFn) writeRun(ctx context.Context, run *points.Run, matches []match, joined, bad *sink) (_ []match, err error) {
	for row, p := range run.Points {
		switch {
		case len(matches) > 0 && matches[0].Row == run.First+int64(row):
			for _, f := range matches[0].Features {
				err = cmp.Or(err, joined.write(ctx, run, row, plumb.ParseID(f.ID), f.Properties))
			}
			matches = matches[1:]
		case math.IsNaN(p[0]):
			err = bad.write(ctx, run, row, plumb.ID{}, nil)
		case !fn.Pairs:
			err = joined.write(ctx, run, row, plumb.ID{}, nil)
		}
		if err != nil {
			return nil, err
		}
	}
	return matches, nil
}
