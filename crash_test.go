package plumb

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"syscall"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/testkit/oracle"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

var (
	seed    = flag.Int("seed", 1, "picks other histories")
	crashes = flag.Int("crashes", 500, "the least number of power cuts to simulate")
)

// A history is commits of all sizes to a small map, which grows from little and shrinks again.
type history struct {
	rng     *rand.Rand
	start   []byte
	commits [][]change
	states  []model // before each commit, and after the last
}

func newHistory(t *testing.T, rng *rand.Rand, commits int) *history {
	const keys = 300
	fresh := func(int) orb.Geometry { return oracle.Grids[0].Tangle(rng, 1000) }
	m := model{}
	m.apply(randomChanges(rng, 30, keys, 0, fresh))
	h := &history{rng: rng, start: image(t, m, false), states: []model{maps.Clone(m)}}
	for i := range commits {
		changes := randomChanges(rng, []int{1, 2, 5, 15, 80}[rng.IntN(5)], keys, float64(i*i)/float64(commits*commits), fresh)
		for j, id := range m.ids() {
			if i == commits*2/3 && j%6 > 0 { // enough for a rebuild
				changes = append(changes, change{Feature{ID: id}, true})
			}
		}
		m.apply(changes)
		h.commits, h.states = append(h.commits, changes), append(h.states, maps.Clone(m))
	}
	return h
}

// survives requires that a disk's content opens as one of the allowed states, read-only and
// for writing, and takes a change. It returns that state, and the disk as the writer used it.
func survives(t *testing.T, rng *rand.Rand, config engine.Config, content []byte, where string, allowed ...model) (model, *simdisk.Disk, int) {
	t.Helper()
	fatal := func(step string, err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("-seed %d, %s: %s: %v", *seed, where, step, err)
		}
	}
	reader, err := openBytes(content)
	fatal("open", err)
	_, err = reader.Check(t.Context())
	fatal("check", err)
	found, err := contents(reader)
	fatal("read", err)
	if !slices.ContainsFunc(allowed, func(m model) bool { return reflect.DeepEqual(m, found) }) {
		fatal("compare", errors.New("a commit is lost, or there in part"))
	}
	disk := simdisk.New(content)
	writer, err := openDisk(disk, config)
	fatal("recover", err)
	recovery := disk.Calls()
	more := randomChanges(rng, 2, 500, 0.3, func(key int) orb.Geometry { return oracle.Tile(rng, key) })
	fatal("write again", apply(writer, more))
	after := maps.Clone(found)
	after.verifyAnswers(t, rng, writer, append(after.apply(more), more[0].Geometry))
	return found, disk, recovery
}

func TestPowerCutsLoseNothing(t *testing.T) {
	const shards = 2
	counts := make([]map[string]int, shards)
	t.Run("shards", func(t *testing.T) {
		for shard := range counts {
			counts[shard] = map[string]int{}
			t.Run(fmt.Sprint(shard), func(t *testing.T) {
				t.Parallel()
				rng := rand.New(rand.NewPCG(uint64(*seed), uint64(shard)))
				for counts[shard]["all"] < *crashes/shards {
					cutPowerInUpgrade(t, rng, counts[shard])
					h := newHistory(t, rng, 24)
					h.cutPower(t, counts[shard])
					cutPowerInCompaction(t, rng, h.states[len(h.states)/2], counts[shard])
				}
			})
		}
	})
	total := map[string]int{}
	for _, count := range counts {
		for during, n := range count {
			total[during] += n
		}
	}
	t.Log(total)
	for _, during := range []string{"log append", "checkpoint", "close", "recovery", "compaction", "leaf split", "node split", "global rebuild", "multislab rebuild", "work put off", "records put off", "upgrade"} {
		if total[during] == 0 {
			t.Errorf("no power cut fell in a %s", during)
		}
	}
}

// cutPower plays the history once, then tries a power cut before each of its calls to the disk.
func (h *history) cutPower(t *testing.T, counts map[string]int) {
	type stage struct {
		end     int // calls, once it has been acknowledged
		allowed []model
		did     []string
	}
	disk, config := simdisk.New(h.start), tiny(t)
	ix := must(openDisk(disk, config))
	stages := []stage{{disk.Calls(), h.states[:1], nil}}
	for i, changes := range h.commits {
		checkpoints := ix.Stats().Checkpoints
		if err := apply(ix, changes); err != nil {
			t.Fatal(err)
		}
		did := []string{[]string{"log append", "checkpoint"}[ix.Stats().Checkpoints-checkpoints]}
		for e := range cellblock.NumEvents {
			if ix.db.Events[e].Swap(0) > 0 {
				did = append(did, e.String())
			}
		}
		stages = append(stages, stage{disk.Calls(), h.states[i : i+2], did})
	}
	if err := ix.Close(); err != nil {
		t.Fatal(err)
	}
	stages = append(stages, stage{disk.Calls() + 1, h.states[len(h.commits):], []string{"close"}})
	for call, moment := range disk.Moments() {
		for call >= stages[0].end {
			stages = stages[1:]
		}
		where := fmt.Sprintf("power cut before call %d, in %v", call, stages[0].did)
		found, second, recovery := survives(t, h.rng, config, moment.CutPower(h.rng), where, stages[0].allowed...)
		for _, during := range append(stages[0].did, "all") {
			counts[during]++
		}
		again := h.rng.IntN(3 * recovery)
		for call, moment := range second.Moments() {
			if call == again && call <= recovery {
				survives(t, h.rng, config, moment.CutPower(h.rng), fmt.Sprintf("%s, and before call %d of the recovery", where, call), found)
				counts["recovery"]++
				counts["all"]++
			}
		}
	}
}

// Compaction only reads the old file, and renames the new one after its last call. So until
// then the new one must not pass for a wrong index, and from then on it must be whole.
func cutPowerInCompaction(t *testing.T, rng *rand.Rand, m model, counts map[string]int) {
	draft, config := simdisk.New(nil), tiny(t)
	if _, err := must(openBytes(image(t, m, false))).rewrite(t.Context(), draft, Options{Memory: minMemory}); err != nil {
		t.Fatal(err)
	}
	for call, moment := range draft.Moments() {
		content := moment.CutPower(rng)
		if _, err := openBytes(content); err == nil || call == draft.Calls() {
			survives(t, rng, config, content, fmt.Sprintf("power cut before call %d of a compaction", call), m)
		}
		counts["compaction"]++
		counts["all"]++
	}
}

func TestAFailingDiskFailsTheChangeAndKeepsTheIndex(t *testing.T) {
	for name, lasting := range map[string]bool{"one call fails": false, "the disk fills up": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			h, config := newHistory(t, rand.New(rand.NewPCG(uint64(*seed), 12)), 8), tiny(t)
			// With -crashes 10000 it is every call.
			for call := 0; h.failAt(t, config, call, lasting); call += 1 + h.rng.IntN(max(1, 10_000 / *crashes)) {
			}
		})
	}
}

// failAt plays the history with a fault at one call, and reports whether there was such a
// call. A lasting fault is a full disk: from then on the file cannot grow, until a commit has failed.
func (h *history) failAt(t *testing.T, config engine.Config, faulty int, lasting bool) bool {
	disk := simdisk.New(h.start)
	limit, syncFailed, freed := int64(-1), false, false
	disk.Fault = func(call int, kind simdisk.Kind, end int64) error {
		switch {
		case call == faulty && !lasting:
			syncFailed = kind == simdisk.Sync
			return syscall.EIO
		case call == faulty:
			limit = disk.Size()
		}
		if limit >= 0 && !freed && end > limit {
			return syscall.ENOSPC
		}
		return nil
	}
	where, m := fmt.Sprintf("fault at call %d", faulty), maps.Clone(h.states[0])
	allowed := []model{m}
	if ix, err := openDisk(disk, config); err == nil {
		for _, changes := range h.commits {
			doomed, with := syncFailed, maps.Clone(m)
			with.apply(changes)
			switch err := apply(ix, changes); {
			case err == nil && doomed:
				t.Fatalf("%s: a commit was acknowledged after a sync had failed", where)
			case err == nil:
				m, allowed = with, []model{with}
			case !errors.Is(err, syscall.EIO) && !errors.Is(err, syscall.ENOSPC):
				t.Fatalf("%s: the error hides its cause: %v", where, err)
			default:
				m.verify(t, h.rng, ix, m.sample(h.rng, 1))
				if !freed { // a backup needs no room on the disk, and no sync
					var backup bytes.Buffer
					must(0, ix.Backup(t.Context(), &backup))
					m.verify(t, h.rng, must(openBytes(backup.Bytes())), nil)
				}
				// After a power cut a change that failed may be there after all, but whole.
				allowed, freed = append(allowed, with), true
			}
		}
		if faulty%2 == 0 {
			_ = ix.Close() // it may well fail
		}
	}
	survives(t, h.rng, config, disk.CutPower(h.rng), where+", then a power cut", allowed...)
	survives(t, h.rng, config, disk.Bytes(), where+", then a restart", m)
	return faulty < disk.Calls()
}

// cutPowerInUpgrade makes the first change to an index of format 1 whose writer was killed, and tries
// power cuts at some of its calls. The file must be the old one or the new, and take a change.
func cutPowerInUpgrade(t *testing.T, rng *rand.Rand, counts map[string]int) {
	_, _, before := storedHistory()
	disk, config := simdisk.New(must(os.ReadFile("testdata/format-1.plumb"))), tiny(t)
	changes, after := []change{{storedFeature(rng.IntN(1500), 9), false}}, maps.Clone(before)
	after.apply(changes)
	must(0, apply(must(openDisk(disk, config)), changes))
	for call, moment := range disk.Moments() {
		if rng.IntN(disk.Calls()) < max(2, *crashes/2000) {
			survives(t, rng, config, moment.CutPower(rng), fmt.Sprintf("power cut before call %d of an upgrade", call), before, after)
			counts["upgrade"]++
			counts["all"]++
		}
	}
}
