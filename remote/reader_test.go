package remote

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"
)

// An object is a Source in memory, which notes what it is asked.
type object struct {
	data   []byte
	before func(ctx context.Context) error // if set, runs at the start of each request

	mu    sync.Mutex
	asked []span
}

func newObject(size int) *object {
	o := &object{data: make([]byte, size)}
	rand.NewChaCha8([32]byte{}).Read(o.data)
	return o
}

func (o *object) source(ctx context.Context, off, length int64) (Response, error) {
	o.mu.Lock()
	o.asked = append(o.asked, span{off, off + length})
	o.mu.Unlock()
	if o.before != nil {
		if err := o.before(ctx); err != nil {
			return Response{}, err
		}
	}
	size := int64(len(o.data))
	if off >= size {
		return Response{}, ErrPastEnd
	}
	return Response{Body: io.NopCloser(iotest.HalfReader(bytes.NewReader(o.data[off:min(off+length, size)]))), Size: size}, nil
}

// open leaves the request for the head out of o.asked.
func (o *object) open(t *testing.T, opts *Options) *Reader {
	t.Helper()
	r, err := NewReader(t.Context(), "object", o.source, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { r.Close() })
	o.asked = nil
	return r
}

func (o *object) expect(t *testing.T, r *Reader, off, length int64) {
	t.Helper()
	got := make([]byte, length)
	if n, err := r.ReadAt(got, off); err != nil || !bytes.Equal(got[:n], o.data[off:off+length]) {
		t.Errorf("reading %d bytes at %d: got %d, and %v; or the wrong ones", length, off, n, err)
	}
}

func TestKeepsTheContractOfReaderAt(t *testing.T) {
	for _, size := range []int{0, 1, granule + 1, headSize - 1, headSize, headSize + 1} {
		o := newObject(size)
		r := o.open(t, nil)
		tail := min(r.Size(), 2*granule) // TestReader goes byte by byte
		if err := iotest.TestReader(io.NewSectionReader(r, r.Size()-tail, tail), o.data[r.Size()-tail:]); err != nil {
			t.Errorf("size %d: %v", size, err)
		}
		if n, err := r.ReadAt(make([]byte, size+1), 0); n != size || err != io.EOF {
			t.Errorf("size %d: a read past the end gave %d, %v", size, n, err)
		}
		if _, err := r.ReadAt(make([]byte, 1), -1); err == nil {
			t.Errorf("size %d: a negative offset gave no error", size)
		}
	}
}

func TestOverlappingReadsGetTheirBytesWithinTheBudget(t *testing.T) {
	const size, memory = 3<<20 + 17, 256 << 10
	o := newObject(size)
	r := o.open(t, &Options{Memory: memory, Parallel: 3})
	var readers sync.WaitGroup
	for seed := range uint64(8) {
		readers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 100 {
				off := random.Int64N(size)
				o.expect(t, r, off, min(random.Int64N(1<<random.IntN(18)), size-off))
			}
		})
	}
	readers.Wait()
	r.Close()
	held := int64(0)
	for _, p := range r.pieces.all {
		held += p.length()
	}
	if held > memory || held != r.pieces.aheadBytes {
		t.Errorf("%d bytes are held and %d counted, in a budget of %d", held, r.pieces.aheadBytes, memory)
	}
}

func TestWaitingNeighboursShareARequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := newObject(1 << 20)
		r := o.open(t, &Options{Parallel: 2})
		gate := make(chan struct{})
		o.before = func(context.Context) error { <-gate; return nil }
		// The first two take both places. The rest are three neighbours with padding, one of them twice.
		for _, off := range []int64{640_000, 896_000, 65_024, 64_000, 66_048, 64_000} {
			go o.expect(t, r, off, 1000)
			synctest.Wait()
		}
		if len(o.asked) != 2 {
			t.Errorf("%d requests are in flight, not 2", len(o.asked))
		}
		close(gate)
		synctest.Wait()
		if want := []span{{64_000, 67_072}}; !slices.Equal(o.asked[2:], want) {
			t.Errorf("the waiting reads became %v, not %v", o.asked[2:], want)
		}
	})
}

func TestALongReadIsSeveralRequestsAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := newObject(headSize + 3*maxRequest)
		r := o.open(t, nil)
		gate := make(chan struct{})
		o.before = func(context.Context) error { <-gate; return nil }
		go o.expect(t, r, 0, r.Size())
		synctest.Wait()
		if len(o.asked) != 3 {
			t.Errorf("in flight: %v", o.asked)
		}
		close(gate)
		synctest.Wait()
	})
}

func TestDenseReadsAreMergedAndFetchNoByteTwice(t *testing.T) {
	const block, blocks, region = 8 << 10, 1024, 64
	o := newObject(block * blocks)
	r := o.open(t, &Options{Memory: 4 << 20})
	random := rand.New(rand.NewPCG(1, 1))
	for sweep := range int64(2) { // by the second, the caller has lost what it read
		for first := 0; first < blocks; first += region {
			for _, i := range random.Perm(region) {
				o.expect(t, r, int64(first+i)*block, block-7)
			}
		}
		if s := r.Stats(); s.Bytes != (sweep+1)*r.Size() || s.Requests > (sweep+1)*blocks/8 {
			t.Errorf("after sweep %d over %d blocks and %d bytes: %+v", sweep, blocks, r.Size(), s)
		}
	}
}

func TestScatteredReadsFetchNothingAhead(t *testing.T) {
	o := newObject(16 << 20)
	r := o.open(t, nil)
	for i := range int64(31) {
		o.expect(t, r, (i+1)<<19, 4096)
	}
	if got, want := r.Stats().Bytes, int64(headSize+31*4096); got != want {
		t.Errorf("fetched %d bytes, not %d", got, want)
	}
}

func TestBadGuessesLimitThemselves(t *testing.T) {
	const memory, block = 256 << 10, 8 << 10
	o := newObject(16 << 20)
	r := o.open(t, &Options{Memory: memory})
	for off := int64(0); off < r.Size(); off += 2 * block {
		o.expect(t, r, off, block)
	}
	read := r.Size() / 2
	if wasted := r.Stats().Bytes - read; wasted < memory || wasted > memory+read/patience {
		t.Errorf("%d bytes were wasted on %d; guessing should go on, at a bounded cost", wasted, read)
	}
}

func TestRetriesBackOffAndEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // on a simulated clock
		o := newObject(1 << 20)
		r := o.open(t, &Options{Attempts: 5, Backoff: time.Second})
		busy := errors.New("busy")
		var times []time.Time
		o.before = func(context.Context) error {
			if times = append(times, time.Now()); len(times) == 4 {
				return &PassingError{Err: busy, After: time.Hour}
			}
			return &PassingError{Err: busy}
		}
		if _, err := r.ReadAt(make([]byte, 10), 500_000); !errors.Is(err, busy) || len(times) != 5 {
			t.Fatalf("%d attempts, then %v", len(times), err)
		}
		for i, most := range []time.Duration{time.Second, 2 * time.Second, 4 * time.Second, maxPause} {
			if pause := times[i+1].Sub(times[i]); pause < most/2 || pause > most {
				t.Errorf("pause %d was %v, and should be up to %v", i, pause, most)
			}
		}
		o.before = nil
		o.expect(t, r, 500_000, 10) // a failure is not remembered
	})
}

func TestCancelAndCloseDoNotWait(t *testing.T) {
	waits := map[string]func(context.Context) error{
		"for a retry":  func(context.Context) error { return &PassingError{Err: errors.New("busy")} },
		"for a server": func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() },
	}
	for name, wait := range waits {
		for _, want := range []error{context.Canceled, fs.ErrClosed} {
			synctest.Test(t, func(t *testing.T) {
				o := newObject(1 << 20)
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				r, err := NewReader(ctx, "object", o.source, &Options{Parallel: 1})
				if err != nil {
					t.Fatal(err)
				}
				defer r.Close()
				o.before = wait
				errs := make(chan error, 2)
				for _, off := range []int64{100_000, 200_000} { // the second is queued
					go func() { _, err := r.ReadAt(make([]byte, 10), off); errs <- err }()
				}
				synctest.Wait()
				began := time.Now()
				if want == fs.ErrClosed {
					r.Close()
				} else {
					cancel()
				}
				for range 2 {
					if err := <-errs; !errors.Is(err, want) || time.Since(began) > 0 {
						t.Errorf("waiting %s: got %v after %v, not %v at once", name, err, time.Since(began), want)
					}
				}
			})
		}
	}
}
