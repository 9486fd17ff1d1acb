package cellmodel

import (
	"testing"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/extsort"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

// Small is the least shape, with which a few thousand cells make every tree deep.
var Small = cellblock.Shape{Block: 4 << 10, FanOut: 3}

// NewEnv returns an environment on an empty store in memory, in the midst of a transaction.
func NewEnv(t testing.TB, shape cellblock.Shape, cacheBytes int64) *cellblock.Env {
	store := pager.Create(new(simdisk.Memory), cacheBytes)
	store.Meter.BlockSize = int(shape.Block)
	return &cellblock.Env{
		Shape: shape, Store: store, Context: t.Context(), Events: new(cellblock.Events),
		Scratch: extsort.Scratch{Dir: t.TempDir(), Meter: &store.Meter}, SortMemory: 256 * shape.Block,
	}
}

// Account makes a checkpoint, and requires that env has not failed and that each byte of the
// store is free or in exactly one of the blocks. So none has leaked, or been freed while in use.
func Account(t testing.TB, env *cellblock.Env, blocks func(*cellblock.Env, func(pager.Ref))) {
	t.Helper()
	env.Fail(env.Store.Checkpoint([]byte("root"), 0))
	audit := env.Store.Audit()
	blocks(env, audit.Add)
	env.Fail(audit.Verify(t.Context()))
	if env.Failed() {
		t.Fatal(env.Err)
	}
	env.Store.Begin()
}

// Traffic is what some work read and wrote.
type Traffic struct{ Reads, Writes, BytesRead, BytesWritten int64 }

// Measure returns the traffic of some work on a store.
func Measure(store *pager.Store, work func()) Traffic {
	m := &store.Meter
	before := Traffic{m.BlocksRead.Load(), m.BlocksWritten.Load(), m.BytesRead.Load(), m.BytesWritten.Load()}
	work()
	return Traffic{m.BlocksRead.Load() - before.Reads, m.BlocksWritten.Load() - before.Writes,
		m.BytesRead.Load() - before.BytesRead, m.BytesWritten.Load() - before.BytesWritten}
}

// RequireEvents fails unless each of some kinds of restructuring has happened.
func RequireEvents(t testing.TB, env *cellblock.Env, events ...cellblock.Event) {
	t.Helper()
	for _, e := range events {
		if env.Events[e].Load() == 0 {
			t.Errorf("no %v ran", e)
		}
	}
}
