package engine

import (
	"errors"
	"os"
	"testing"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

func countCells(t *testing.T, db *DB) int {
	env, cells := db.NewEnv(t.Context()), map[string]bool{}
	db.Latest().ScanCells(env, func(c cell.Cell) { cells[string(c)] = true })
	must(0, env.Err)
	return len(cells)
}

func TestCloseGivesUpAnUpgrade(t *testing.T) {
	released := must(os.ReadFile("../../../testdata/format-1.plumb"))
	disk, config, closed := simdisk.New(released), tiny(t), make(chan error)
	var db *DB
	config.Upgrading = func(int, int) {
		go func() { closed <- db.Close() }()
		<-db.upgradeContext.Done()
	}
	db = must(OpenWriter(disk, disk.Size(), nil, Features, config))
	_, err := db.Begin()
	if closeErr := <-closed; !errors.Is(err, ErrClosed) || closeErr != nil {
		t.Fatalf("the change gives %v, and Close %v", err, closeErr)
	}
	if written := db.Store.Meter.BytesWritten.Load(); written > MinBlock {
		t.Errorf("it went on to write %d bytes", written)
	}
	left := openBytes(t, disk.Bytes())
	if got, want := countCells(t, left), countCells(t, openBytes(t, released)); left.Latest().Format != 1 || got != want {
		t.Errorf("the file has format %d, and %d cells of %d", left.Latest().Format, got, want)
	}
}
