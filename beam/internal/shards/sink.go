package shards

import (
	"context"

	"gocloud.dev/blob"
)

// A sink is one object of answers. It begins with its first byte, and appears only if it is committed.
type sink struct {
	ctx    context.Context
	bucket *blob.Bucket
	key    string

	object *blob.Writer
	cancel context.CancelFunc
}

func (s *sink) begun() bool { return s.object != nil }

func (s *sink) begin() (err error) {
	if s.begun() {
		return nil
	}
	ctx, cancel := context.WithCancel(s.ctx)
	s.object, err = s.bucket.NewWriter(ctx, s.key, nil)
	if err != nil {
		cancel()
		return err
	}
	s.cancel = cancel
	return nil
}

func (s *sink) Write(p []byte) (int, error) {
	if err := s.begin(); err != nil {
		return 0, err
	}
	return s.object.Write(p)
}

func (s *sink) commit() error {
	if err := s.begin(); err != nil {
		return err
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
