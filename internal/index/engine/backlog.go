package engine

import (
	"context"
	"errors"
	"sync"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/interval"
)

// Putting changes into the interval tree is cheap on average, but now and then it sets off a split
// or a rebuild that takes as long as the map is large. No commit waits for that. A checkpoint only
// writes the changes as chunks of a backlog, which queries search as a buffer above the root. Each
// commit then does a share of the work of applying the oldest chunk, in proportion to its own size,
// and a later checkpoint takes up the finished tree and drops the chunk.
//
// The work in progress is part of no checkpoint. A crash, a rollback or Close throws it away, and
// the chunk is applied again from its start.

// A worker applies the chunks of the backlog. The DB's writing lock guards it.
type worker struct {
	db      *DB
	applied int           // chunks that it has finished since it last handed over
	tree    interval.Tree // with those applied
	job     *job          // for the next chunk; may be nil
	records mover

	// The share of a large commit runs on after the commit. It has all the above to itself, and the
	// store's space, until await returns.
	behind  sync.WaitGroup
	failure error // of that share, until the rollback
}

// Work is counted in bytes: of blocks read and written, and of records sorted.

// spillWork is what a spill does beyond its share, so that a small one is applied at once.
func (db *DB) spillWork() int64 { return min(16*db.Block, 2<<20) }

// closingWork is about half a second, which as a rule empties the backlog.
const closingWork = 128 << 20

// doubled returns work, doubled for each chunk beyond some. Each chunk adds a run to every query,
// so in the end the commits must wait instead: the backlog grows only as the logarithm of a job.
func doubled(work int64, chunks, beyond int) int64 { return work << min(max(chunks-beyond, 0), 20) }

// shareOf returns the work that falls to changes of some weight. It rises with the backlog, and so
// settles at what the changes cost on average.
func shareOf(weight int64, chunks int) int64 {
	const leastWeight = 1 << 10
	return doubled(16*int64(chunks)*max(weight, leastWeight), chunks, 24)
}

// waiting returns how many chunks of the state's backlog are still to be applied.
func (w *worker) waiting(s *State) int { return len(s.Backlog) - w.applied }

// advance moves the records that are due, and does about so much work on the state's backlog of
// cells. After an error the caller must roll back.
func (w *worker) advance(s *State, work int64) error {
	if err := w.records.advance(s); err != nil {
		return err
	}
	for work > 0 && w.waiting(s) > 0 {
		if w.job == nil {
			if w.applied == 0 {
				w.tree = s.Tree
			}
			w.job = startJob(w.db.NewEnv(context.Background()), w.tree, s.Backlog[w.applied])
		}
		j := w.job
		w.db.Store.WorkAside(func() { work = j.resume(work) })
		if !j.isDone {
			w.db.Events[cellblock.PutOff].Add(1)
			break
		}
		w.job = nil
		if j.env.Failed() {
			return j.env.Err
		}
		w.db.Store.Adopt()
		w.tree, w.applied = j.tree, w.applied+1
	}
	return nil
}

// advanceBehind starts an advance and does not wait, so that it overlaps the commit's sync and the
// gathering of the next. A failure is left for the next transaction that writes.
func (w *worker) advanceBehind(s *State, work int64) {
	w.db.Store.Begin()
	w.behind.Go(func() { w.failure = w.advance(s, work) })
}

// await waits for the work of advanceBehind. After an error the caller must roll back.
func (w *worker) await() error {
	w.behind.Wait()
	return w.failure
}

// handOver gives the finished work to a state that is on its way to a checkpoint.
func (w *worker) handOver(s *State) {
	if w.applied > 0 {
		s.Tree, s.Backlog, w.applied = w.tree, s.Backlog[w.applied:], 0
	}
}

// stop throws away the job in progress, and keeps what is finished.
func (w *worker) stop() {
	w.behind.Wait()
	if w.job != nil {
		w.db.Store.WorkAside(w.job.cancel)
		w.db.Store.Abandon()
		w.job = nil
	}
}

// rollback returns the file's blocks, and the worker, to the last checkpoint.
func (db *DB) rollback() {
	db.worker.stop()
	db.worker.applied, db.worker.records, db.worker.failure = 0, mover{}, nil
	db.Store.Rollback()
}

// A job applies one chunk. It has a goroutine only to keep its place in the trees' recursion, and
// runs only while the caller of resume waits.
type job struct {
	env    *cellblock.Env
	tree   interval.Tree // the result, once it is done
	isDone bool

	work   int64 // that it may still do
	turns  chan int64
	pauses chan struct{}
}

var errCancelled = errors.New("the job was cancelled")

func startJob(env *cellblock.Env, tree interval.Tree, chunk cellblock.Chunk) *job {
	j := &job{env: env, turns: make(chan int64), pauses: make(chan struct{})}
	env.Scratch.Pace = j.pace
	go func() {
		defer close(j.pauses)
		j.work = <-j.turns
		j.tree = tree.Apply(env, env.Take(nil, chunk.Ref))
		j.isDone = true
	}()
	return j
}

// pace runs on the job's goroutine, and pauses it once its work is used up.
func (j *job) pace(bytes int) error {
	j.work -= int64(bytes)
	if j.work <= 0 && !j.env.Failed() {
		j.pauses <- struct{}{}
		work, goOn := <-j.turns
		if !goOn {
			j.env.Fail(errCancelled)
		}
		j.work = work
	}
	return j.env.Err
}

// resume lets the job do about so much work, and returns what is left of that.
func (j *job) resume(work int64) (left int64) {
	j.turns <- work
	<-j.pauses
	return j.work
}

// cancel ends a job that has paused. Tree code does nothing after a failure, so that is quick.
func (j *job) cancel() {
	close(j.turns)
	<-j.pauses
}
