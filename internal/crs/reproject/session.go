package reproject

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"sync"
	"time"

	"github.com/paulmach/orb"
)

// patience is how long a Session waits for cs2cs. A release that held its answers back would never give them.
const patience = 30 * time.Second

var errSessionClosed = errors.New("the reprojection has been closed")

// A Session keeps one cs2cs running, for many calls of a few points each: starting it takes
// as long as thousands of points do. It is safe for concurrent use, and must be closed.
type Session struct {
	transform *Transform

	mu      sync.Mutex // guards the rest, and gives calls their turns
	closed  bool
	process *exec.Cmd // nil until needed, and again after a failure
	in      io.WriteCloser
	lines   *bufio.Scanner
}

// Session starts no process yet.
func (t *Transform) Session() *Session { return &Session{transform: t} }

// Append is [Transform.Append].
func (s *Session) Append(dst, points []orb.Point) ([]orb.Point, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, errSessionClosed
	}
	var err error
	for range 2 { // the process may have been killed since the last call
		var moved []orb.Point
		if moved, err = s.exchange(dst, points); err == nil {
			return moved, nil
		}
		s.stop()
	}
	return nil, fmt.Errorf("cs2cs failed: %w", err)
}

func (s *Session) exchange(dst, points []orb.Point) ([]orb.Point, error) {
	if s.process == nil {
		if err := s.start(); err != nil {
			return nil, err
		}
	}
	process, in := s.process.Process, s.in
	watch := time.AfterFunc(patience, func() { process.Kill() })
	defer watch.Stop()
	var text bytes.Buffer
	text.ReadFrom(&pointText{points: points, scale: s.transform.from.scale})
	written := make(chan error, 1)
	go func() { // beside the reading, or both pipes could fill
		_, err := text.WriteTo(in)
		written <- err
	}()
	dst, err := s.transform.readAnswers(dst, points, s.lines)
	if err != nil {
		process.Kill()
	}
	return dst, cmp.Or(err, <-written)
}

func (s *Session) start() (err error) {
	process := s.transform.command(context.Background())
	if s.in, err = process.StdinPipe(); err != nil {
		return err
	}
	out, err := process.StdoutPipe()
	if err == nil {
		err = process.Start()
	}
	if err == nil {
		s.process, s.lines = process, bufio.NewScanner(out)
	}
	return err
}

func (s *Session) stop() {
	if s.process != nil {
		s.process.Process.Kill()
		s.process.Wait()
		s.process = nil
	}
}

// Close ends the process. The Session may be nil.
func (s *Session) Close() {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.stop()
}

// A Projection goes both ways between longitude and latitude on WGS 84 and another system.
type Projection struct{ ToMap, ToDegrees *Session }

// NewProjection returns the Projection of a system. It must be closed.
func NewProjection(ctx context.Context, system string) (*Projection, error) {
	t, err := New(ctx, "EPSG:4326", system)
	if err != nil {
		return nil, err
	}
	return &Projection{t.Session(), (&Transform{from: t.to, to: t.from}).Session()}, nil
}

// Close ends its processes. The Projection may be nil.
func (p *Projection) Close() {
	if p != nil {
		p.ToMap.Close()
		p.ToDegrees.Close()
	}
}
