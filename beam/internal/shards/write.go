package shards

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"gocloud.dev/gcerrors"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/beam/internal/store"
	"github.com/plumb/plumb/remote"
	"github.com/plumb/plumb/shard"
)

// badFolder has the rows with a blank or unreadable coordinate, for each shard that has any.
const badFolder = "bad/"

// writeFn writes one joined shard. An object appears whole or not at all, and a bundle that
// is run again writes the same one.
//
// Memory: the shard's matches, with their properties.
type writeFn struct {
	Input     input
	Folder    store.Folder
	Extension string
}

// keyOf returns the key of the joined shard.
func (fn *writeFn) keyOf(input string) string {
	input = strings.TrimSuffix(input, ".gz")
	return strings.TrimSuffix(input, path.Ext(input)) + fn.Extension
}

// checkNames refuses a job that would write two shards to one name, or over its input.
func (fn *writeFn) checkNames(ctx context.Context, inputs []string) error {
	bucket, err := fn.Folder.Open(ctx, true)
	if err != nil {
		return err
	}
	defer bucket.Close()
	taken := map[string]string{}
	for _, input := range inputs {
		taken[remote.Redact(fn.Input.Folder.Name(input))] = "is an input"
	}
	for _, input := range inputs {
		for _, key := range []string{fn.keyOf(input), badFolder + fn.keyOf(input)} {
			name := remote.Redact(fn.Folder.Name(key))
			if use, ok := taken[name]; ok {
				return fmt.Errorf("the answers for %s would go to %s, which %s", input, name, use)
			}
			taken[name] = "has those for " + input
		}
	}
	return nil
}

func (fn *writeFn) ProcessElement(ctx context.Context, key string, identities func(*string) bool, next func(*match) bool) error {
	matches := gatherMatches(next)
	s, err := fn.Input.open(ctx, key)
	if err != nil {
		return err
	}
	defer s.object.Close()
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

	joined := &sink{ctx: ctx, bucket: bucket, key: fn.keyOf(key)}
	defer joined.abort()
	bad := &sink{ctx: ctx, bucket: bucket, key: badFolder + joined.key}
	defer bad.abort()
	out := shard.Output{Joined: joined, Bad: bad, Warn: func(message string) { log.Warn(ctx, message) }}
	if err := s.plan.Write(ctx, s.content, s.object.Name(), matches, out); err != nil {
		return err
	}
	// The joined shard comes last: where it is, its bad rows are too.
	if err := commitOrRemove(bad); err != nil {
		return err
	}
	return joined.commit()
}

// gatherMatches returns them by row, and then by id.
func gatherMatches(next func(*match) bool) (matches []shard.Match) {
	for m := (match{}); next(&m); {
		for _, f := range m.Features {
			matches = append(matches, shard.Match{Row: m.Row, ID: plumb.ParseID(f.ID), Properties: f.Properties})
		}
	}
	slices.SortFunc(matches, func(a, b shard.Match) int { return cmp.Or(cmp.Compare(a.Row, b.Row), a.ID.Compare(b.ID)) })
	return matches
}

// commitOrRemove commits a sink that has content. For one that has none, it removes the object
// that an earlier job may have left.
func commitOrRemove(s *sink) error {
	if s.begun() {
		return s.commit()
	}
	err := s.bucket.Delete(s.ctx, s.key)
	if gcerrors.Code(err) == gcerrors.NotFound {
		return nil
	}
	return err
}
