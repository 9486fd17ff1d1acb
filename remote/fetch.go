package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"time"
)

const maxPause = 20 * time.Second

var errCutOff = errors.New("the response was cut off")

// A transfer is a row of adjacent pieces on its way. It outlives a request: a retry asks only
// for what is still to come.
type transfer struct {
	pieces []*piece // not yet complete
	at     int64    // the next byte
}

// fetch completes each of a row of adjacent pieces, as soon as its bytes are in.
func (r *Reader) fetch(row []*piece) {
	t := &transfer{row, row[0].off}
	if err := r.persist(t); err != nil {
		for _, p := range t.pieces {
			r.complete(p, r.named(err))
		}
	}
}

// persist makes requests until the transfer is whole, or the failure is final.
func (r *Reader) persist(t *transfer) error {
	failures, pause := 0, r.opts.Backoff
	for {
		before := t.at
		err := r.request(t)
		var passing *PassingError
		switch {
		case err == nil:
			return nil
		case r.ctx.Err() != nil:
			return context.Cause(r.ctx)
		case !errors.As(err, &passing):
			return err
		case t.at > before:
			failures, pause = 0, r.opts.Backoff
		default:
			if failures++; failures == r.opts.Attempts {
				return fmt.Errorf("gave up at attempt %d: %w", failures, err)
			}
		}
		select {
		case <-time.After(min(max(pause-rand.N(pause/2+1), passing.After), maxPause)):
		case <-r.ctx.Done():
			return context.Cause(r.ctx)
		}
		pause = min(2*pause, maxPause)
		r.retries.Add(1)
	}
}

// request makes one request, and gives up on it if it falls silent.
func (r *Reader) request(t *transfer) (err error) {
	ctx, cancel := context.WithCancel(r.ctx)
	defer cancel()
	watchdog := time.AfterFunc(r.opts.Stall, cancel)
	defer func() {
		if watchdog.Stop(); err != nil && ctx.Err() != nil {
			err = &PassingError{Err: fmt.Errorf("nothing came for %v", r.opts.Stall)}
		}
	}()

	r.requests.Add(1)
	response, err := r.source(ctx, t.at, t.pieces[len(t.pieces)-1].end-t.at)
	if errors.Is(err, ErrPastEnd) {
		if r.size >= 0 {
			return fmt.Errorf("%w: it had %d bytes, and now has at most %d", ErrChanged, r.size, t.at)
		}
		r.size = 0
		return nil
	} else if err != nil {
		return err
	}
	if response.Body == nil {
		return errors.New("the source gives a response with no body")
	}
	defer response.Body.Close()
	if err := r.pin(response, t.pieces[0]); err != nil {
		return err
	}
	for ; len(t.pieces) > 0; t.pieces = t.pieces[1:] {
		p := t.pieces[0]
		if p.data == nil {
			p.data = make([]byte, p.length())
		}
		for t.at < p.end {
			watchdog.Reset(r.opts.Stall)
			n, err := response.Body.Read(p.data[t.at-p.off:])
			r.received.Add(int64(n))
			if t.at += int64(n); err != nil && t.at < p.end {
				return cutOff(err)
			}
		}
		r.complete(p, nil)
	}
	return nil
}

// pin checks that a response is of the version that was opened. The first one says which
// that is, and how much of the head exists.
func (r *Reader) pin(response Response, head *piece) error {
	switch {
	case response.Size < 0:
		return fmt.Errorf("the source gives a size of %d bytes", response.Size)
	case r.size < 0:
		r.size, r.version = response.Size, strongForm(response.Version)
		head.end = min(head.end, r.size)
		head.unread = head.length()
	case response.Size != r.size:
		return fmt.Errorf("%w: it had %d bytes, and now has %d", ErrChanged, r.size, response.Size)
	case versionsDiffer(r.version, response.Version):
		return fmt.Errorf("%w: its version was %s, and is now %s", ErrChanged, r.version, response.Version)
	}
	return nil
}

// cutOff does not wrap its cause: io.EOF must not be mistaken for the end of the object.
func cutOff(cause error) error {
	if errors.Is(cause, io.EOF) || errors.Is(cause, io.ErrUnexpectedEOF) {
		return &PassingError{Err: errCutOff}
	}
	return &PassingError{Err: fmt.Errorf("%w: %v", errCutOff, cause)}
}
