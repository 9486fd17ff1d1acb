package shards

import (
	"context"
	"fmt"
	"math"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"gocloud.dev/blob"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/join/points"
)

// A sink is one object of answers. It begins with its first line, when the input's columns
// are known, and appears only if it is committed.
type sink struct {
	bucket *blob.Bucket
	key    string
	layout answers.Layout

	object *blob.Writer
	cancel context.CancelFunc
	lines  answers.Writer
	render answers.Renderer
	line   answers.Line
}

func (s *sink) begun() bool { return s.object != nil }

func (s *sink) begin(ctx context.Context) (err error) {
	if s.begun() {
		return nil
	}
	ctx, s.cancel = context.WithCancel(ctx)
	if s.object, err = s.bucket.NewWriter(ctx, s.key, nil); err != nil {
		s.cancel()
		return err
	}
	s.lines = answers.NewWriter(s.object, s.layout)
	s.render = s.lines.NewRenderer()
	return nil
}

func (s *sink) write(ctx context.Context, run *points.Run, row int, id plumb.ID, properties []byte) error {
	if err := s.begin(ctx); err != nil {
		return err
	}
	s.line = answers.Line{Run: run, Row: row, Feature: s.render(s.line.Feature[:0], id, properties), Value: math.NaN()}
	return s.lines.Write(&s.line)
}

func (s *sink) commit(ctx context.Context) error {
	if err := s.begin(ctx); err != nil {
		return err
	}
	if err := s.lines.Close(); err != nil {
		return fmt.Errorf("%s: %w", s.key, err)
	}
	for _, warning := range s.lines.Warnings() {
		log.Warnf(ctx, "%s: %s", s.key, flagAdvice.Add(warning))
	}
	object := s.object
	s.object = nil
	defer s.cancel()
	return object.Close()
}

// abort drops what has been written, unless it was committed.
func (s *sink) abort() {
	if s.begun() {
		s.cancel()
		s.object.Close()
	}
}
