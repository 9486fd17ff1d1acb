package plumb

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

// released returns an index of format 1 whose writer was killed, and what it holds.
func released() (*simdisk.Disk, model) {
	_, _, m := storedHistory()
	return simdisk.New(must(os.ReadFile("testdata/format-1.plumb"))), m
}

func TestOnlyAChangeUpgradesAnIndex(t *testing.T) {
	disk, m := released()
	rng, config, told := rand.New(rand.NewPCG(42, 42)), tiny(t), 0
	config.Upgrading = func(from, to int) {
		if told++; from != 1 || to != pager.Version {
			t.Errorf("from format %d to %d", from, to)
		}
	}
	ix := must(openDisk(disk, config))
	m.verify(t, rng, ix, m.sample(rng, 20))
	must(0, errors.Join(ix.Backup(t.Context(), new(bytes.Buffer)), ix.Close()))
	if disk.Calls() > 0 || told > 0 {
		t.Fatalf("a writer that changed nothing made %d calls to the disk", disk.Calls())
	}

	ix = must(openDisk(disk, config))
	old := must(ix.Snapshot())
	for _, id := range m.ids()[:2] {
		must(ix.Delete(id))
	}
	if told != 1 || ix.Info().FormatVersion != pager.Version || old.Info().FormatVersion != 1 {
		t.Errorf("it was said %d times, and the format is now %d", told, ix.Info().FormatVersion)
	}
	m.verifyAnswers(t, rng, old, m.sample(rng, 20))
	for _, id := range m.ids()[:2] {
		delete(m, id)
	}
	m.verify(t, rng, ix, m.sample(rng, 20))
}

func TestAnUpgradeWithNoRoomLeavesTheOldFormat(t *testing.T) {
	disk, m := released()
	rng, limit := rand.New(rand.NewPCG(43, 43)), disk.Size()
	disk.Fault = func(_ int, _ simdisk.Kind, end int64) error {
		if end > limit {
			return syscall.ENOSPC
		}
		return nil
	}
	ix := must(openDisk(disk, tiny(t)))
	if _, err := ix.Delete(IntID(2)); !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), "stays in format 1") {
		t.Fatalf("got %v", err)
	}
	left := must(openBytes(disk.Bytes()))
	if left.Info().FormatVersion != 1 {
		t.Errorf("the file has format %d", left.Info().FormatVersion)
	}
	m.verify(t, rng, left, m.sample(rng, 20))
	limit *= 10
	must(ix.Delete(IntID(2)))
	delete(m, IntID(2))
	m.verify(t, rng, ix, m.sample(rng, 20))
}
