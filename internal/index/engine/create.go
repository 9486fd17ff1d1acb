package engine

import (
	"context"

	"github.com/plumb/plumb/internal/index/grid"
	"github.com/plumb/plumb/internal/storage/pager"
)

// Create starts an index in an empty file. The caller builds trees with the DB's
// environments, and ends with Seal; the DB serves for nothing else.
func Create(file pager.File, params Params, config Config) (*DB, error) {
	if err := config.suits(params); err != nil {
		return nil, err
	}
	db := &DB{Params: params, Config: config, Store: pager.Create(file, min(config.Memory/32, 4<<20)), Grid: grid.New(0)}
	db.Store.Meter.BlockSize = int(params.Block)
	return db, nil
}

// Seal makes a created index durable, with the given content.
func (db *DB) Seal(s *State) error {
	env := db.NewEnv(context.Background())
	db.renewPrelude(env, s)
	if env.Failed() {
		return env.Err
	}
	return db.Store.Checkpoint(encodeRoot(db.Params, s), 0)
}
