package server

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"sync"
	"time"

	"github.com/plumb/plumb/track"
)

const trackParameters = "by time margin where fields pairs prefix " + bodyParameters

const (
	// trackBytes is the memory of one request's join, besides its movers. A quarter of Config.Memory is for these.
	trackBytes = 1 << 20
	// moverShare is how much of the movers' common memory a request takes at a time.
	moverShare = 256 << 10
	// longestSilence is how many timeouts a live body may go without a byte.
	longestSilence = 20
)

// trackPoints answers a body of points as plumb track does. One of unknown length is answered as it
// comes. Any other is taken whole first, so that its client need not read while it sends.
func trackPoints(c *call) error {
	s := c.server
	q, err := c.readQuery(trackParameters)
	if err != nil {
		return err
	}
	if q.Track.By == "" {
		return refuse(http.StatusBadRequest, "by is missing: name the column that tells the movers apart")
	}
	body, closeBody, err := c.openRows()
	if err != nil {
		return err
	}
	defer closeBody()
	if err := c.takeTurn(s.tracks, 1); err != nil {
		return err
	}
	defer s.tracks.Release(1)

	var held int64
	defer func() { s.moverBytes.Release(held) }()
	q.Memory, q.Follow = trackBytes, c.request.ContentLength < 0
	q.Track.Memory = 1 // the first mover asks for more
	q.Track.MoreMemory = func() int64 {
		if !s.moverBytes.TryAcquire(moverShare) {
			return 0
		}
		held += moverShare
		return moverShare
	}
	err = c.join(q, body)
	if errors.Is(err, track.ErrFull) {
		return refuse(http.StatusRequestEntityTooLarge, "%v; the server has no memory for more", err)
	}
	return err
}

func (c *call) openRows() (rows io.Reader, done func(), _ error) {
	if c.request.ContentLength >= 0 {
		b, err := c.receiveText()
		if err != nil {
			return nil, nil, err
		}
		return b.reader(), b.close, nil
	}
	if err := c.checkCoding(); err != nil {
		return nil, nil, err
	}
	c.control().EnableFullDuplex() // HTTP/2 has no need of it
	live := &liveBody{body: c.request.Body, control: c.control(), silence: longestSilence * c.server.config.Timeout}
	forget := context.AfterFunc(c.server.stopping, live.cut)
	done = func() {
		forget()
		live.close()
	}
	buffered := bufio.NewReader(live)
	_, err := buffered.Peek(1)
	head, _ := buffered.Peek(buffered.Buffered())
	switch {
	case err == io.EOF:
		err = errEmptyBody
	case err == nil && !startsAsText(head):
		err = errNotText
	}
	if err != nil {
		done()
		return nil, nil, err
	}
	return buffered, done, nil
}

var errStopping error = &refusal{http.StatusServiceUnavailable, "the server is stopping"}

// A liveBody is a request's body that may go on for ever. The reader of points reads it on a
// goroutine that can outlast the call, so it refers to no part of that.
type liveBody struct {
	body    io.Reader
	control *http.ResponseController
	silence time.Duration

	reading sync.Mutex // held during a Read
	mu      sync.Mutex // guards isCut and the deadline
	isCut   bool
}

func (b *liveBody) Read(p []byte) (int, error) {
	b.reading.Lock()
	defer b.reading.Unlock()
	if !b.waitUntil(time.Now().Add(b.silence)) {
		return 0, errStopping
	}
	n, err := b.body.Read(p)
	// With no Read going on, net/http would take a deadline for a hang-up.
	switch goesOn := b.waitUntil(time.Time{}); {
	case err == nil || err == io.EOF:
		return n, err
	case !goesOn:
		return n, errStopping
	case errors.Is(err, os.ErrDeadlineExceeded):
		return n, refuse(http.StatusRequestTimeout, "no row came for %v", b.silence)
	}
	return n, errClientGone
}

// waitUntil sets the deadline for reading, unless the body has been cut.
func (b *liveBody) waitUntil(deadline time.Time) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.isCut {
		b.control.SetReadDeadline(deadline)
	}
	return !b.isCut
}

// cut fails the Read that waits, and all later ones.
func (b *liveBody) cut() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.isCut {
		b.isCut = true
		b.control.SetReadDeadline(time.Now())
	}
}

// close returns once nothing reads the request any more.
func (b *liveBody) close() {
	b.cut()
	b.reading.Lock()
	defer b.reading.Unlock()
	b.body = nil
}
