package plumb

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
)

// The history of these tests is the same in every process. Commit n moves some squares, and stamps
// feature -1 with n, so a reader can tell which state it should be seeing. Every so often nearly
// all squares are deleted, which sets off a rebuild.
const besideSquares = 2500

func commitNumber(n int) (changes []change) {
	rng := rand.New(rand.NewPCG(70, uint64(n)))
	count := []int{1, 2, 10, 300}[rng.IntN(4)]
	for i := range besideSquares {
		if n%40 == 0 || n%40 == 38 || rng.IntN(besideSquares) < count {
			moved := square(int64(i), float64(3*(i%50)+rng.IntN(2)), float64(3*(i/50)+rng.IntN(2)), 1)
			changes = append(changes, change{moved, n%40 == 38 && i%10 > 0})
		}
	}
	return append(changes, change{Feature: Feature{ID: IntID(-1), Properties: fmt.Appendf(nil, `{"n":%d}`, n)}})
}

func stampOf(ix *Index) int {
	return must(strconv.Atoi(strings.Trim(string(must(ix.Properties(IntID(-1)))), `{"n:}`)))
}

// requireCommitted returns the number of the index's state, which must be wholly that of the history.
func requireCommitted(t *testing.T, ix *Index) int {
	t.Helper()
	pinned := must(ix.Snapshot())
	defer pinned.Close()
	n, m, rng := stampOf(pinned), model{}, rand.New(rand.NewPCG(71, 71))
	for i := n - n%40; i <= n; i++ {
		m.apply(commitNumber(i))
	}
	m.verify(t, rng, pinned, m.sample(rng, 5))
	return n
}

func besideIndex(t *testing.T) string {
	m, path := model{}, filepath.Join(t.TempDir(), "x.plumb")
	m.apply(commitNumber(0))
	must(0, os.WriteFile(path, image(t, m, false), 0o644))
	return path
}

func openTiny(t *testing.T, path string) *Index {
	return &Index{db: must(engine.OpenFile(path, true, engine.Features, tiny(t))), threads: 1}
}

// TestAsAnotherProcess is not a test, but what the processes that the others start do. Each prints
// the number of every state that it has made or verified, until it is killed.
func TestAsAnotherProcess(t *testing.T) {
	role, path, _ := strings.Cut(os.Getenv("PLUMB_TEST_PROCESS"), " ")
	switch role {
	case "":
		t.Skip("other tests run it")
	case "writer":
		ix := openTiny(t, path)
		for n := stampOf(ix) + 1; ; n++ {
			must(0, apply(ix, commitNumber(n)))
			fmt.Println(n, ix.db.Events[cellblock.GlobalRebuild].Load())
		}
	case "follower", "stayer":
		if os.Getuid() == 0 { // become a user who may not write the file
			must(0, errors.Join(os.Chmod(filepath.Dir(filepath.Dir(path)), 0o755), os.Chmod(os.TempDir(), 0o777), syscall.Setuid(65534)))
		}
		ix := must(Open(path, &Options{Memory: minMemory, Follow: role == "follower"}))
		for {
			ix.db.Now().Store.DropCache() // so that it would notice a block that has been overwritten
			fmt.Println(requireCommitted(t, ix), 0)
		}
	}
}

type process struct {
	t              *testing.T
	command        *exec.Cmd
	lines          *bufio.Scanner
	last, rebuilds int
}

func startProcess(t *testing.T, role, path string) *process {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	p := &process{t: t, command: exec.CommandContext(ctx, os.Args[0], "-test.run=^TestAsAnotherProcess$")}
	p.command.Env = append(os.Environ(), "PLUMB_TEST_PROCESS="+role+" "+path, "TMPDIR="+t.TempDir())
	p.command.Stderr = os.Stderr
	p.lines = bufio.NewScanner(must(p.command.StdoutPipe()))
	must(0, p.command.Start())
	t.Cleanup(func() { cancel(); p.command.Wait() })
	return p
}

// await reads on until the process has come to a state.
func (p *process) await(n int) {
	p.t.Helper()
	for first := true; first || p.last < n; first = false {
		before := p.last
		if !p.lines.Scan() {
			p.t.Fatalf("a process has ended in state %d", p.last)
		}
		if _, err := fmt.Sscan(p.lines.Text(), &p.last, &p.rebuilds); err != nil || p.last < before {
			said := p.lines.Text()
			for lines := 0; lines < 20 && p.lines.Scan(); lines++ {
				said += "\n" + p.lines.Text()
			}
			p.t.Fatalf("after state %d a process says: %s", before, said)
		}
	}
}

func (p *process) kill() {
	p.command.Process.Kill()
	p.command.Wait()
}

func TestReadersInOtherProcessesSeeOnlyCommittedStates(t *testing.T) {
	t.Parallel()
	path := besideIndex(t)
	follower, stayer := startProcess(t, "follower", path), startProcess(t, "stayer", path)
	stayer.await(0)
	rebuilds := 0
	for round := range 4 {
		writer := startProcess(t, "writer", path)
		writer.await(0)
		for range 3 {
			writer.await(writer.last + 15)
			newcomer := must(Open(path, nil))
			if n := requireCommitted(t, newcomer); n < writer.last {
				t.Fatalf("a new reader sees state %d, after %d was acknowledged", n, writer.last)
			}
			var backup bytes.Buffer
			must(0, errors.Join(newcomer.Backup(t.Context(), &backup), newcomer.Close()))
			requireCommitted(t, must(openBytes(backup.Bytes())))
		}
		writer.kill()
		follower.await(writer.last)
		rebuilds += writer.rebuilds
		if round == 1 {
			must(Compact(t.Context(), path, nil))
		}
	}
	for range 20 {
		stayer.await(0)
	}
	if stayer.last != 0 || rebuilds == 0 {
		t.Errorf("the reader that does not follow is in state %d, and there were %d rebuilds", stayer.last, rebuilds)
	}
}

func TestAKilledReaderHoldsNothingBack(t *testing.T) {
	t.Parallel()
	path := besideIndex(t)
	writer, n := openTiny(t, path), 0
	defer writer.Close()
	growth := func() int64 {
		before := writer.Info().FileBytes
		for range 40 {
			n++
			must(0, apply(writer, commitNumber(n)))
		}
		return writer.Info().FileBytes - before
	}
	growth()
	readers := []*process{startProcess(t, "stayer", path), startProcess(t, "stayer", path)}
	for _, reader := range readers {
		reader.await(0)
	}
	for i, reader := range readers {
		if growth() == 0 {
			t.Fatalf("space is reused beside %d readers", len(readers)-i)
		}
		reader.kill()
	}
	if grown := growth() + growth(); grown > 0 {
		t.Errorf("the file grew by %d bytes after its readers were killed", grown)
	}
}

func eventually(t *testing.T, what string, isSo func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !isSo(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal(what, "has not come about")
		}
	}
}

func TestAFollowerKeepsItsSnapshotsAndIgnoresAnotherIndex(t *testing.T) {
	t.Parallel()
	path := besideIndex(t)
	follower := must(Open(path, &Options{Follow: true}))
	defer follower.Close()
	first := must(follower.Snapshot())
	for n := 1; n <= 2; n++ {
		writer := openTiny(t, path)
		must(0, errors.Join(apply(writer, commitNumber(n)), writer.Close()))
		must(Compact(t.Context(), path, nil))
		eventually(t, "the commit", func() bool { return stampOf(follower) == n })
	}
	if n := requireCommitted(t, first); n != 0 {
		t.Errorf("the snapshot is in state %d", n)
	}
	must(0, Build(t.Context(), path, nil, &BuildOptions{Replace: true}))
	time.Sleep(300 * time.Millisecond)
	requireCommitted(t, follower)
}

// The first release takes flock on the whole file, shared to read and exclusive to write, and
// refuses format 2 by its number.
func TestAReaderThatCannotFollowSaysSo(t *testing.T) {
	t.Parallel()
	path := besideIndex(t)
	follower, whole := must(Open(path, &Options{Follow: true})), must(os.ReadFile(path))
	defer follower.Close()
	file := must(os.OpenFile(path, os.O_WRONLY, 0))
	defer file.Close()
	failure := func() error {
		_, err := follower.Locate(Point{0.5, 0.5})
		return err
	}
	for _, header := range []int64{0, 4096} {
		must(file.WriteAt([]byte("damage"), header+20))
	}
	eventually(t, "queries fail", func() bool { return errors.Is(failure(), ErrDamaged) })
	must(file.WriteAt(whole, 0))
	eventually(t, "queries work again", func() bool { return failure() == nil })
}

func TestBesideTheFirstRelease(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "old.plumb")
	must(0, os.WriteFile(path, must(os.ReadFile("testdata/format-1.plumb")), 0o666))
	release := must(os.Open(path))
	defer release.Close()
	lock := func(how int) error { return syscall.Flock(int(release.Fd()), how|syscall.LOCK_NB) }

	must(0, lock(syscall.LOCK_EX))
	if _, err := Open(path, nil); !errors.Is(err, ErrLocked) {
		t.Errorf("a reader beside its writer: %v", err)
	}
	must(0, lock(syscall.LOCK_SH))
	if _, err := Open(path, &Options{Write: true}); !errors.Is(err, ErrLocked) || !strings.Contains(err.Error(), "first release") {
		t.Errorf("a writer beside its reader: %v", err)
	}
	must(0, lock(syscall.LOCK_UN))
	stayer, follower := must(Open(path, nil)), must(Open(path, &Options{Follow: true}))
	defer stayer.Close()
	defer follower.Close()
	if lock(syscall.LOCK_EX) == nil {
		t.Fatal("its writer gets in beside a reader, whose pin it would not heed")
	}

	writer := openTiny(t, path)
	defer writer.Close()
	if lock(syscall.LOCK_SH) == nil {
		t.Fatal("its reader gets in beside a writer")
	}
	_, _, m := storedHistory()
	must(writer.Delete(m.ids()...))
	eventually(t, "the upgrade", func() bool { return follower.Info().Features == 0 && follower.Info().FormatVersion == 2 })
	rng := rand.New(rand.NewPCG(72, 72))
	m.verify(t, rng, stayer, m.sample(rng, 30))
}
