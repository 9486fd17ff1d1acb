package shards

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/beam/internal/store"
	"github.com/plumb/plumb/beam/locate"
	"github.com/plumb/plumb/remote"
	"github.com/plumb/plumb/shard"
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
	Folder store.Folder
	Plan   []byte // a shard.Plan as JSON, since Beam can describe only types whose fields it sees
}

// An openShard is one that is being read.
type openShard struct {
	plan    shard.Plan
	object  *store.Object
	content io.Reader
}

// shardBuffer is the size of each read of a shard, which is several requests at once.
const shardBuffer = 8 << 20

// open returns a shard whose object the caller must close.
func (in *input) open(ctx context.Context, key string) (*openShard, error) {
	s := new(openShard)
	if err := json.Unmarshal(in.Plan, &s.plan); err != nil {
		return nil, err
	}
	object, err := store.Open(ctx, in.Folder.Name(key), nil)
	if err != nil {
		return nil, err
	}
	s.object = object
	s.content = bufio.NewReaderSize(io.NewSectionReader(object, 0, object.Size()), int(min(object.Size(), shardBuffer)))
	return s, nil
}

// readFn gives a shard's points, and the identity of the object that they came from.
type readFn struct{ Input input }

func (fn *readFn) ProcessElement(ctx context.Context, key string, emit func(locate.Point), identify func(key, identity string)) error {
	s, err := fn.Input.open(ctx, key)
	if err != nil {
		return err
	}
	defer s.object.Close()
	identify(key, s.object.Identity())
	return s.plan.Points(ctx, s.content, s.object.Name(), func(row int64, p plumb.Point) {
		emit(locate.Point{X: p[0], Y: p[1], Source: key, Row: row})
	})
}
