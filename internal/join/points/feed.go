package points

import (
	"context"
	"io"
	"time"
)

const (
	feedBuffers = 4
	feedBuffer  = 64 << 10

	// A pipe has paused when it is silent for idleGap. One that trickles without
	// such a gap is taken to pause every longestHold.
	idleGap     = 3 * time.Millisecond
	longestHold = 250 * time.Millisecond
)

// A feed reads a pipe on a goroutine of its own, so that a Read can be cancelled
// and can tell when the writer has paused.
type feed struct {
	ctx    context.Context
	paused func() error // called from Read, before it waits without limit

	filled    chan chunk
	free      chan []byte
	current   chunk
	offset    int
	lastPause time.Time
}

type chunk struct {
	data []byte
	err  error
}

// newFeed starts reading pipe. The goroutine ends with the pipe, or at its first read after ctx does.
func newFeed(ctx context.Context, pipe io.Reader, paused func() error) *feed {
	f := &feed{ctx: ctx, paused: paused, lastPause: time.Now(),
		filled: make(chan chunk, feedBuffers), free: make(chan []byte, feedBuffers)}
	for range feedBuffers {
		f.free <- make([]byte, feedBuffer)
	}
	go func() {
		for err := error(nil); err == nil; {
			select {
			case <-ctx.Done():
				return
			case buffer := <-f.free:
				var n int
				n, err = pipe.Read(buffer[:feedBuffer])
				f.filled <- chunk{buffer[:n], err} // never blocks: there is room for every buffer
			}
		}
	}()
	return f
}

func (f *feed) Read(p []byte) (int, error) {
	for f.offset == len(f.current.data) {
		if f.current.err != nil {
			return 0, f.current.err
		}
		if f.current.data != nil {
			f.free <- f.current.data
		}
		f.current, f.offset = f.next(), 0
	}
	n := copy(p, f.current.data[f.offset:])
	f.offset += n
	return n, nil
}

func (f *feed) next() chunk {
	if len(f.filled) > 0 {
		return <-f.filled
	}
	if time.Since(f.lastPause) < longestHold {
		select {
		case c := <-f.filled:
			return c
		case <-time.After(idleGap):
		}
	}
	if err := f.paused(); err != nil {
		return chunk{err: err}
	}
	defer func() { f.lastPause = time.Now() }()
	select {
	case c := <-f.filled:
		return c
	case <-f.ctx.Done():
		return chunk{err: context.Cause(f.ctx)}
	}
}
