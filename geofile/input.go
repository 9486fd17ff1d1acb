package geofile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync/atomic"
)

// An input owns the files behind one map, and counts the bytes read from them.
type input struct {
	ctx         context.Context
	tempDir     string
	closers     []func() error
	done, total atomic.Int64 // progress
	packed      atomic.Int64 // bytes of the outermost file that are known to exist
}

func (in *input) onClose(close func() error) { in.closers = append(in.closers, close) }

func (in *input) close() (err error) {
	for _, close := range slices.Backward(in.closers) {
		err = errors.Join(err, close())
	}
	in.closers = nil
	return err
}

func (in *input) setProgress(done, total int64) {
	in.total.Store(total)
	in.done.Store(done)
}

func (in *input) finish() { in.done.Store(max(in.done.Load(), in.total.Load())) }

// count is track for the outermost file.
func (in *input) count(r io.Reader) io.Reader {
	return in.track(readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		in.packed.Add(int64(n))
		return n, err
	}))
}

// track returns r, made to report its progress and to stop when the context does.
func (in *input) track(r io.Reader) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		if err := in.ctx.Err(); err != nil {
			return 0, err
		}
		n, err := r.Read(p)
		in.done.Add(int64(n))
		return n, err
	})
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// spool copies r to a scratch file that lasts until close. Unless the file must keep
// its name, it loses it at once where the system allows, so not even a kill leaves it behind.
func (in *input) spool(r io.Reader, keepName bool) (*os.File, int64, error) {
	file, err := os.CreateTemp(in.tempDir, "plumb-map-*")
	if err != nil {
		return nil, 0, fmt.Errorf("making a scratch copy: %w", err)
	}
	if keepName || os.Remove(file.Name()) != nil {
		in.onClose(func() error { return os.Remove(file.Name()) })
	}
	in.onClose(file.Close)
	size, err := io.Copy(file, r)
	if err != nil {
		return nil, 0, fmt.Errorf("making a scratch copy: %w", err)
	}
	return file, size, nil
}
