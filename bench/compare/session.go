//go:build linux

package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
)

// Single lookups warm a system on two fifths of their points, and time each other fifth.
const (
	fifths, warmingFifths = 5, 2
	timedPasses           = fifths - warmingFifths
)

// A session is a running system that times ranges of a dataset's points on request. So one piece of
// code decides, for every system, which points are fresh and what is cached when they are asked.
type session struct {
	ctx      context.Context
	process  *process
	requests io.WriteCloser
	replies  *bufio.Reader
	request  func(from, to int) string // words one
	reader   int                       // the process that reads the files
	used     usage                     // once closed
}

func startSession(ctx context.Context, c command) (*session, error) {
	p := c.process(ctx)
	requests, requestsErr := p.StdinPipe()
	replies, repliesErr := p.StdoutPipe()
	if err := cmp.Or(requestsErr, repliesErr); err != nil {
		return nil, err
	}
	if err := p.start(); err != nil {
		return nil, err
	}
	rows := func(from, to int) string { return fmt.Sprint(from, to) }
	return &session{ctx: ctx, process: p, requests: requests, replies: bufio.NewReader(replies), request: rows, reader: p.Process.Pid}, nil
}

func (s *session) exchange(request string) (reply []byte, err error) {
	if _, err := fmt.Fprintln(s.requests, request); err != nil {
		return nil, err
	}
	reply, err = s.replies.ReadBytes('\n')
	return bytes.TrimSpace(reply), err
}

// ask times the rows from one up to another. The bytes of the first call include those of starting.
func (s *session) ask(from, to int) (c cost, err error) {
	before, beforeErr := trafficOf(s.reader)
	reply, err := s.exchange(s.request(from, to))
	after, afterErr := trafficOf(s.reader)
	c = cost{points: to - from, read: after.read - before.read, fromDisk: after.fromDisk - before.fromDisk}
	if err := cmp.Or(err, beforeErr, afterErr); err != nil {
		return c, err
	}
	err = json.Unmarshal(reply, &c)
	return c, err
}

// close ends the session. It returns the process's own error, which says more, or else the one given.
func (s *session) close(earlier error) (err error) {
	s.requests.Close()
	s.used, err = s.process.wait(s.ctx)
	return cmp.Or(err, earlier)
}

// A cost is that of some points together. The system reports the exported fields.
type cost struct {
	ProcessorNS float64 `json:"cpu_ns"`
	ElapsedNS   float64 `json:"wall_ns"`
	Pairs       int     `json:"pairs"`
	Commits     int     `json:"commits"` // by a writer, since the session began

	points         int
	read, fromDisk int64
}

func (c *cost) add(d cost) {
	c.ProcessorNS += d.ProcessorNS
	c.ElapsedNS += d.ElapsedNS
	c.Pairs += d.Pairs
	c.points += d.points
	c.read += d.read
	c.fromDisk += d.fromDisk
}

// passes gives the costs of several passes as figures for each point.
type passes []cost

func (p passes) each(total func(cost) float64) (s samples) {
	for _, c := range p {
		s = append(s, total(c)/float64(c.points))
	}
	return s
}

func (p passes) processorNS() samples { return p.each(func(c cost) float64 { return c.ProcessorNS }) }
func (p passes) elapsedNS() samples   { return p.each(func(c cost) float64 { return c.ElapsedNS }) }
func (p passes) diskBytes() samples {
	return p.each(func(c cost) float64 { return float64(c.fromDisk) })
}

// readBytes are whole, which drops the few that the requests themselves add.
func (p passes) readBytes() samples {
	return p.each(func(c cost) float64 { return float64(c.read - c.read%int64(c.points)) })
}
