package join

import (
	"context"
	"time"

	"github.com/plumb/plumb/internal/join/points"
)

// stateLife is how long a join that follows its index keeps a state while no row comes.
const stateLife = 50 * time.Millisecond

// A follower changes the joiner's state between runs, for the second stage.
//
// Invariant: the state changes only while the follower holds every span, so the third stage is idle.
type follower struct {
	*joiner
	empty chan *span
	idle  bool // no state is held
}

// next returns the next run, or nil at the end. Under Options.Follow it lets go of the state while
// the input is silent, since a writer cannot reuse the space of a state that is held.
func (f *follower) next(ctx context.Context, filled <-chan *points.Run) (run *points.Run, err error) {
	if !f.opts.Follow {
		return <-filled, nil
	}
	select {
	case run = <-filled:
	case <-time.After(stateLife):
		if err := f.letGo(ctx); err != nil {
			return nil, err
		}
		run = <-filled
	}
	if !f.idle && f.live.Revision() == f.ix.Revision() {
		return run, nil
	}
	if err := f.letGo(ctx); err != nil {
		return nil, err
	}
	f.idle = false
	return run, f.takeState(func(error) {}) // its warnings were given for the first
}

// letGo closes the state, once the third stage has finished with it.
func (f *follower) letGo(ctx context.Context) (err error) {
	var spans [spansInFlight]*span
	for i := range spans {
		if spans[i], err = receive(ctx, f.empty); err != nil {
			return err
		}
	}
	for _, s := range spans {
		f.empty <- s
	}
	f.idle = true
	return f.ix.Close()
}
