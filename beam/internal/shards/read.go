package shards

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"

	"github.com/plumb/plumb/beam/internal/store"
	"github.com/plumb/plumb/beam/locate"
	"github.com/plumb/plumb/internal/join/points"
	"github.com/plumb/plumb/remote"
)

// findShards returns the keys of the shards that a name or a pattern stands for.
func findShards(ctx context.Context, pattern string) (store.Folder, []string, error) {
	folder, key, err := store.Parse(pattern)
	if err != nil {
		return folder, nil, err
	}
	if !strings.Contains(key, "*") {
		object, err := store.Open(ctx, folder.Name(key), nil)
		if err != nil {
			return folder, nil, err
		}
		return folder, []string{key}, object.Close()
	}
	keys, err := folder.Match(ctx, key)
	if err == nil && len(keys) == 0 {
		err = errors.New("no shard matches")
	}
	if err != nil {
		return folder, nil, fmt.Errorf("%s: %w", remote.Redact(pattern), err)
	}
	return folder, keys, nil
}

// An input is where the shards are, and how to read them.
type input struct {
	Folder  store.Folder
	X, Y    string
	Degrees bool
}

// A shard is one that is being read.
type shard struct {
	object *store.Object
	rows   *points.Reader
}

// shardBuffer is the size of each read of a shard, which is several requests at once.
const shardBuffer = 8 << 20

func (in *input) open(ctx context.Context, key string, keep points.Keep, warn func(error)) (*shard, error) {
	object, err := store.Open(ctx, in.Folder.Name(key), nil)
	if err != nil {
		return nil, err
	}
	content := bufio.NewReaderSize(io.NewSectionReader(object, 0, object.Size()), int(min(object.Size(), shardBuffer)))
	rows, err := points.NewReader(ctx, content, object.Name(), points.Options{X: in.X, Y: in.Y, Degrees: in.Degrees, Keep: keep, Warn: warn})
	if err != nil {
		object.Close()
		return nil, flagAdvice.Add(err)
	}
	return &shard{object, rows}, nil
}

func (s *shard) eachRun(visit func(*points.Run) error) error {
	err := s.rows.Stream(points.Limit{Rows: 1 << 16, Bytes: 4 << 20}, func(run *points.Run) (*points.Run, error) { return run, visit(run) })
	return flagAdvice.Add(err)
}

func (s *shard) close() {
	s.rows.Close()
	s.object.Close()
}

// readFn gives a shard's points, and the identity of the object that they came from.
type readFn struct{ Input input }

func (fn *readFn) ProcessElement(ctx context.Context, key string, emit func(locate.Point), identify func(key, identity string)) error {
	s, err := fn.Input.open(ctx, key, points.KeepPoints, nil) // the second reading warns
	if err != nil {
		return err
	}
	defer s.close()
	identify(key, s.object.Identity())
	return s.eachRun(func(run *points.Run) error {
		for i, p := range run.Points {
			emit(locate.Point{X: p[0], Y: p[1], Source: key, Row: run.First + int64(i)})
		}
		return nil
	})
}

func warner(ctx context.Context) func(error) {
	return func(warning error) { log.Warn(ctx, flagAdvice.Add(warning)) }
}
